"""Read a file's numbers as they are, with no scaling and no gap filled in."""

from functools import partial

from ltmr_core.io import ReadOptions, read_data

raw_options = partial(ReadOptions, scale="none", missing="skip")
RAW = raw_options()


def read_raw(source, name="", options=RAW):
    return read_data(source, name, options)
