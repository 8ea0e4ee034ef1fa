"""Cells in their own types, such as dates, and the same cells as text."""

from datetime import datetime, time

import pandas as pd
import pyarrow as pa

from ltmr_core.data.numbers import TEXT

PLAIN_NUMBER = r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?(?:[eE](?:\+?[01]?[0-9]{1,2}|-[0-9]{1,3}))?"
_CODE = r"[0-9]+[eE][0-9]+"  # the gene 2310009E13, or the well 2E4


def arrow_column(column: pd.Series) -> pa.Array:
    """Cells of mixed or unusual types become text, as they would in a CSV file."""
    if isinstance(column.dtype, pd.SparseDtype):
        column = column.sparse.to_dense()
    elif isinstance(column.dtype, pd.CategoricalDtype):
        levels = column.cat.categories
        if isinstance(levels, pd.IntervalIndex | pd.PeriodIndex):
            column = column.cat.rename_categories(levels.astype("str"))
    elif isinstance(column.dtype, pd.IntervalDtype | pd.PeriodDtype):
        column = column.astype("str")
    try:
        cells = pa.array(column, from_pandas=True)
    except (pa.ArrowException, OverflowError):
        cells = pa.array(column.astype("str"), from_pandas=True)
    return cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells


def as_text(cells: pa.Array) -> pa.Array:
    """With "" where a cell is missing."""
    if pa.types.is_duration(cells.type) or pa.types.is_timestamp(cells.type):
        return pa.array(cells.to_pandas().astype("str").fillna("").tolist(), TEXT)
    try:
        return cells.cast(TEXT).fill_null("")
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return pa.array(["" if cell is None else str(cell) for cell in cells.to_pylist()], TEXT)


def cell_text(cell: object) -> str:
    """As a spreadsheet shows it."""
    if isinstance(cell, float):
        return str(cell).removesuffix(".0")
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    return str(cell)


def plain_numbers(cells: pd.Series) -> pd.Series:
    """Which cells of text are plainly written numbers. 007 and long identifiers are not."""
    numbers = cells.str.fullmatch(PLAIN_NUMBER)
    codes = cells.str.fullmatch(_CODE)
    if codes.any() and cells[numbers].str.contains(".", regex=False).any():
        codes &= ~cells.str.fullmatch(r"[0-9][eE][0-9]+")  # 2e5 among fractions is a number
    return numbers & ~codes


def holds_numbers(column: pd.Series) -> bool:
    """Only pandas' `str` stands for cells as written. Any other type is the column's own."""
    if isinstance(column.dtype, pd.StringDtype):
        return bool(plain_numbers(column[column.fillna("") != ""]).all())
    return column.dtype.kind in "iuf"


def with_typed_numbers(frame: pd.DataFrame) -> pd.DataFrame:
    """Columns of plainly written numbers as numbers."""
    typed = frame.copy(deep=False)
    for name, column in frame.items():
        if isinstance(column.dtype, pd.StringDtype) and holds_numbers(column):
            cells = column.where(column != "")
            is_whole = cells.notna().all() and not cells.str.contains("[.eE]").any()
            typed[name] = cells.astype("int64" if is_whole else "float64")
    return typed
