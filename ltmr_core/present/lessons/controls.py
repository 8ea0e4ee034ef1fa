"""What a reader can change in a lesson. A control's name and values appear in links."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

from ltmr_core.errors import InputError
from ltmr_core.wording import listed

Values = Mapping[str, Any]
Move = tuple[str, float, float]  # a point's letter, and its x and y


@dataclass(frozen=True)
class _Control:
    name: str
    _: KW_ONLY
    when: Mapping[str, str] = field(default_factory=dict)  # the choices under which it acts
    needs: Literal["", "points", "the lesson's data"] = ""
    is_local: bool = False  # whether the browser can follow it without a new `Display`

    def acts(self, values: Values) -> bool:
        return all(values[name] == chosen for name, chosen in self.when.items())

    def described(self) -> dict[str, Any]:
        about = {name: value for name, value in vars(self).items() if name != "default"}
        return about | {"kind": type(self).__name__}


@dataclass(frozen=True)
class Slider(_Control):
    label: str
    low: float
    high: float
    default: float
    step: float = 1  # an int makes the values whole
    help: str = ""
    readings: Sequence[str] = ()  # shown in place of each position
    saved_step: float = 0  # a coarser step, for the static site

    def parse(self, text: str) -> float:
        """The nearest position to the number in a link.

        >>> Slider("delta", "δ", 0.01, 0.99, 0.1, 0.01).parse("0.299")
        0.3
        """
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not self.low <= number <= self.high:
            raise InputError(f"{self.name} must be a number from {self.low:g} to {self.high:g}.")
        return round(self.low + round((number - self.low) / self.step) * self.step, 9)

    def format(self, value: float) -> str:
        return f"{value:g}"


@dataclass(frozen=True)
class Choice(_Control):
    label: str
    options: Mapping[str, str]  # value and title; the first is the default

    @property
    def default(self) -> str:
        return next(iter(self.options))

    def described(self) -> dict[str, Any]:
        """JavaScript would sort the keys that look like numbers."""
        return super().described() | {"options": list(self.options.items())}

    def parse(self, text: str) -> str:
        if text not in self.options:
            raise InputError(f"{self.name} must be one of: {', '.join(self.options)}.")
        return text

    def format(self, value: str) -> str:
        return value


@dataclass(frozen=True)
class Switches(_Control):
    """Any number of `options` may be on. They are switched on a picture."""

    options: tuple[str, ...]
    default: frozenset[str] = frozenset()
    is_local: bool = field(default=True, kw_only=True)

    def parse(self, text: str) -> frozenset[str]:
        chosen = frozenset(text.split("-")) - {"none"}
        if not chosen <= set(self.options):
            known = listed(self.options, 15)
            raise InputError(f"{self.name} must be 'none', or some of {known}, joined by '-'.")
        return chosen

    def format(self, value: frozenset[str]) -> str:
        return "-".join(sorted(value)) or "none"


@dataclass(frozen=True)
class Moves(_Control):
    """Where the points that have been dragged now lie."""

    letters: tuple[str, ...]
    bounds: tuple[float, float, float, float]  # left, bottom, right, top
    default: tuple[Move, ...] = ()
    is_local: bool = field(default=True, kw_only=True)

    def parse(self, text: str) -> tuple[Move, ...]:
        """
        >>> Moves("moved", ("A", "B"), (-1, -1, 1, 1)).parse("B_0.5_-1~A_0_0")
        (('A', 0.0, 0.0), ('B', 0.5, -1.0))
        """
        left, bottom, right, top = self.bounds
        try:
            parts = [move.split("_") for move in text.split("~") if move != "none"]
            places = {letter: (float(x), float(y)) for letter, x, y in parts}
        except ValueError:
            places = {"": (0, 0)}
        moves = tuple(sorted((letter, x, y) for letter, (x, y) in places.items()))
        if all(
            a in self.letters and left <= x <= right and bottom <= y <= top for a, x, y in moves
        ):
            return moves
        raise InputError(
            f"{self.name} must be places such as A_0.5_-1 joined by '~', with x from {left:g} to "
            f"{right:g} and y from {bottom:g} to {top:g}."
        )

    def format(self, value: tuple[Move, ...]) -> str:
        return "~".join(f"{letter}_{x:zg}_{y:zg}" for letter, x, y in value) or "none"


Control = Slider | Choice | Switches | Moves


def neighbours_slider(default: int, **when: str) -> Slider:
    help = "Each point is linked to this many of its nearest points."
    return Slider("k", "Neighbours k", 1, 30, default, help=help, when=when, needs="points")
