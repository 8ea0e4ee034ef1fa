"""Choose among the sheets or variables of a file."""

from collections.abc import Sequence

from ltmr_core.errors import InputError
from ltmr_core.io.options import ReadOptions
from ltmr_core.io.table import Notes
from ltmr_core.io.wording import listed, quoted


def choose_part(
    noun: str, names: Sequence[str], usual: str, options: ReadOptions, notes: Notes
) -> str:
    chosen = usual if options.sheet is None else options.sheet
    if chosen not in names:
        raise InputError(f"There is no {noun} {quoted(chosen)}. Choose from {listed(names, 20)}.")
    notes.sheets = tuple(names)
    notes.guess("sheet", chosen, f"{noun} {quoted(chosen)}")
    if options.sheet is None and len(names) > 1:
        others = [name for name in names if name != chosen]
        notes.remark(
            f"Read the {noun} {quoted(chosen)}. To read {listed(others)} instead, choose the sheet."
        )
    return chosen
