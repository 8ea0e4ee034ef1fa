"""The views of the Explore page. Only the open one is imported, computed and sent."""
