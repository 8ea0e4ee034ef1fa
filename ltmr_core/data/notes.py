"""What was understood about some data and what was done to it, in words for its owner."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any


@dataclass(frozen=True)
class Guess:
    option: str  # the field of ReadOptions that overrides it
    value: Any
    text: str  # a short phrase, such as "separated by semicolons"


@dataclass(frozen=True)
class Treatment:
    """What was done to one column, or to several together."""

    columns: tuple[str, ...]
    how: str  # a key of TREATMENTS or of SCALES, or "unit" or "picture"
    text: str  # a short phrase, such as "logarithm, then standardised"
    vector: str | None = None  # the name of the vector that these columns hold
    kind: str = ""  # under the scale "auto": amount, category, cycle, …
    weight: float = 1.0

    @property
    def names(self) -> tuple[str, ...]:
        return self.columns if self.vector is None else (self.vector,)


@dataclass(frozen=True)
class Alternative:
    """Another fair reading of a file, which a remark names and one click can choose."""

    remark: str
    label: str  # for its button
    options: Mapping[str, Any]  # changes to the ReadOptions
    settings: Mapping[str, Any]  # changes to the clustering's settings


@dataclass
class Notes:
    """Collects guesses and remarks while data is read or prepared."""

    guesses: list[Guess] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    sheets: tuple[str, ...] = ()
    file_name: str = ""  # once unpacked
    alternatives: list[Alternative] = field(default_factory=list)
    has_byte_order_mark: bool = False
    separator: str | None = None

    def continued(self) -> "Notes":
        """A copy to add to."""
        lists: dict[str, Any] = {n: list(v) for n, v in vars(self).items() if isinstance(v, list)}
        return replace(self, **lists)

    def guess(self, option: str, value: Any, text: str) -> None:
        self.guesses.append(Guess(option, value, text))

    def remark(self, text: str) -> None:
        self.remarks.append(text)

    def offer(
        self, remark: str, label: str, settings: Mapping[str, Any] | None = None, **options: Any
    ) -> None:
        self.remark(remark)
        self.alternatives.append(Alternative(remark, label, options, settings or {}))
