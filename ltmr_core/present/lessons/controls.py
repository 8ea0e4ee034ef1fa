"""What a reader can change in a lesson. A control's name and values appear in links."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ltmr_core.errors import InputError
from ltmr_core.present.lessons.lab import Lab

Values = Mapping[str, Any]


def always(lab: Lab, values: Values) -> bool:
    return True


def with_points(lab: Lab, values: Values) -> bool:
    """For controls of the similarity, which a ready-made graph does not have."""
    return lab.own is None or not lab.own.dataset.is_graph


def with_lesson_data(lab: Lab, values: Values) -> bool:
    return not lab.has_own


@dataclass(frozen=True)
class Slider:
    name: str
    label: str
    low: float
    high: float
    default: float
    step: float = 1  # an int makes the values whole
    help: str = ""
    shown: Callable[[Lab, Values], bool] = always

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
class Choice:
    name: str
    label: str
    options: Mapping[str, str]  # value and title; the first is the default
    shown: Callable[[Lab, Values], bool] = always

    @property
    def default(self) -> str:
        return next(iter(self.options))

    def parse(self, text: str) -> str:
        if text not in self.options:
            raise InputError(f"{self.name} must be one of: {', '.join(self.options)}.")
        return text

    def format(self, value: str) -> str:
        return value


@dataclass(frozen=True)
class Switches:
    """Any number of `options` may be on."""

    name: str
    label: str
    options: tuple[str, ...]
    default: frozenset[str]
    shown: Callable[[Lab, Values], bool] = always

    def parse(self, text: str) -> frozenset[str]:
        chosen = frozenset(text.split("-")) - {"none"}
        if not chosen <= set(self.options):
            known = ", ".join(self.options)
            raise InputError(f"{self.name} must be 'none', or some of {known} joined by '-'.")
        return chosen

    def format(self, value: frozenset[str]) -> str:
        return "-".join(sorted(value)) or "none"


Control = Slider | Choice | Switches


def neighbours_slider(default: int, shown: Callable[[Lab, Values], bool] = with_points) -> Slider:
    help = "Each point is linked to this many of its nearest points."
    return Slider("k", "Neighbours k", 1, 30, default, help=help, shown=shown)
