"""Codes for "no answer" in a rating scale, such as 99 or −9."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Floats
from ltmr_core.data import Data, Notes, Numbers
from ltmr_core.wording import counted, listed

_FAR = (55, 66, 77, 88, 95, 96, 97, 98, 99, 777, 888, 997, 998, 999, 9997, 9998, 9999, 99999)
_FAR_CODES = frozenset({*_FAR, *(-code for code in _FAR)})
_NEAR_CODES = frozenset({-9, -8, -7, -2, -1, 7, 8, 9})  # these could be answers too
_HIGHEST_ANSWER = 11
_FEWEST_SHARING = 3  # columns with one near code
_MOST_COLUMNS = 2000  # of a questionnaire


@dataclass(frozen=True, eq=False)
class MissingCodes:
    codes: dict[str, tuple[int, ...]]  # by column

    @classmethod
    def find(cls, table: Data, names: list[str]) -> "MissingCodes":
        """A usual code that lies off a column's scale, which is small whole numbers."""
        if len(names) > _MOST_COLUMNS:
            return cls({})
        levels = {name: _few_whole_values(table.numbers[name].values) for name in names}
        scales = {name: found - _FAR_CODES for name, found in levels.items()}
        scales = {name: scale for name, scale in scales.items() if _is_scale(scale)}
        near = {name: _near_codes(scale) for name, scale in scales.items()}
        # A near code must be off the scale in several columns, and on it in hardly any.
        n_off = Counter(code for found in near.values() for code in found)
        n_on = Counter(code for name, scale in scales.items() for code in scale - near[name])
        shared = {code for code, n in n_off.items() if n >= max(_FEWEST_SHARING, 2 * n_on[code])}
        codes = {name: (levels[name] & _FAR_CODES) | (near[name] & shared) for name in scales}
        return cls({name: tuple(sorted(found)) for name, found in codes.items() if found})

    def __call__(self, table: Data, notes: Notes) -> Data:
        changed, n_cells, seen = {}, 0, set()
        for name in filter(table.numbers.__contains__, self.codes):
            numbers = table.numbers[name]
            if (is_code := np.isin(numbers.values, self.codes[name])).any():
                values = np.where(is_code, np.nan, numbers.values)
                changed[name] = Numbers(values, numbers.missing | is_code)
                n_cells += int(is_code.sum())
                seen.update(numbers.values[is_code].astype(int).tolist())
        if changed:
            notes.offer(
                f"{' or '.join(map(str, sorted(seen)))} lies off the scale of "
                f"{listed(list(changed), 3)}, and was taken for no answer "
                f"({counted(n_cells, 'cell')}). To use it as a number: --treat COLUMN=standard.",
                "Use the codes as numbers",
                treat=dict.fromkeys(changed, "standard"),
            )
        return table.with_numbers(changed)


def _few_whole_values(values: Floats) -> frozenset[int]:
    if (values[:50] % 1 > 0).any() or len(np.unique(values[:500])) > 4 * _HIGHEST_ANSWER:
        return frozenset()
    levels = np.unique(values[np.isfinite(values)])
    is_few = len(levels) <= 4 * _HIGHEST_ANSWER and not (levels % 1).any()
    return frozenset(map(int, levels)) if is_few else frozenset()


def _is_scale(levels: frozenset[int]) -> bool:
    return len(levels) >= 2 and max(map(abs, levels)) <= _HIGHEST_ANSWER


def _near_codes(levels: frozenset[int]) -> frozenset[int]:
    """The usual codes outside the longest run of consecutive values."""
    ordered = np.array(sorted(levels))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    scale = max(runs, key=lambda run: (1 in run, len(run))).tolist()
    off = levels.difference(scale)
    return off if len(scale) >= 2 and off <= _NEAR_CODES else frozenset()
