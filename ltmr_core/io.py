"""Read data as people have it, and write results safely. The app and the command share this."""

from ltmr_core.data import Data
from ltmr_core.features.preparation import prepare, read_data
from ltmr_core.features.prepared import Prepared
from ltmr_core.features.transforms import scale_features
from ltmr_core.files import write_whole
from ltmr_core.readers.options import FILE_TYPES, KINDS, SCALES, SEPARATORS, ReadOptions
from ltmr_core.readers.reading import read_file
from ltmr_core.readers.writing import table_bytes

Dataset = Prepared

__all__ = [
    "FILE_TYPES",
    "KINDS",
    "SCALES",
    "SEPARATORS",
    "Data",
    "Dataset",
    "ReadOptions",
    "prepare",
    "read_data",
    "read_file",
    "scale_features",
    "table_bytes",
    "write_whole",
]
