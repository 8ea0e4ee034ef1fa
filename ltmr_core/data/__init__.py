"""What was read: a typed table, a graph or a picture. Nothing here opens or parses a file."""
# ruff: noqa: F401

from ltmr_core.data.model import (
    MANY_COLUMNS,
    MARKED,
    UNASSIGNED,
    WRITTEN_NAMES,
    Album,
    Column,
    ColumnGroup,
    Data,
    NamedMatrix,
    check_size,
    unique_names,
)
from ltmr_core.data.notes import Alternative, Guess, Notes, Treatment
from ltmr_core.data.numbers import TEXT, Numbers, words_of
