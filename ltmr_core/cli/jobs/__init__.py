"""Many clusterings at once, on local cores or a Dask cluster, in runs that can be resumed."""
