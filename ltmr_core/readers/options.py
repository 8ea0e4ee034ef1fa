"""A file, and what a user can say about it in place of each of the reader's guesses.

This imports nothing heavy, so that the app's first screen and `ltmr --help` do not wait.
"""

import hashlib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, fields
from numbers import Real
from os import PathLike
from os.path import abspath
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ltmr_core.errors import InputError
from ltmr_core.wording import quoted

if TYPE_CHECKING:
    from ltmr_core.data import Alternative

FILE_TYPES = (
    "CSV and other text tables, a text on each line, pictures, "
    "Excel, OpenDocument, Parquet, NumPy, MATLAB, ARFF, JSON, "
    "Orange, AnnData, Cell Ranger, edge lists, GML, GraphML, GEXF, Pajek and Matrix Market, "
    "also compressed"
)
IMAGE_TYPES = "JPEG, PNG, WebP, TIFF, BMP, GIF, AVIF or HEIC"
IMAGE_SUFFIXES = (
    *(".jpg", ".jpeg", ".png", ".webp", ".tif", ".tiff", ".qptiff", ".btf"),
    *(".bmp", ".gif", ".heic", ".heif", ".avif"),
)
NO_SEPARATOR = "none"
SEPARATORS = {
    "comma": "Commas",
    "semicolon": "Semicolons",
    "tab": "Tabs",
    "pipe": "Pipes",
    "space": "Spaces",
    NO_SEPARATOR: "None: a text on each line",
}
SEPARATOR_CHARACTERS = dict(zip(SEPARATORS, ",;\t| ", strict=False))
KINDS = {
    "points": "Points, one in each row",
    "edges": "A graph, one edge in each row",
    "similarity": "A matrix of similarities",
    "distance": "A matrix of distances",
    "correlation": "A matrix of correlations",
}
SCALES = {
    "auto": "Automatic, column by column",
    "none": "As they are",
    "standard": "Standardised: mean 0, standard deviation 1",
    "range": "From 0 to 1",
    "robust": "Robust: median 0, interquartile range 1",
    "counts": "Counts, normalised by row",
}
TREATMENTS = {  # the kinds of column, and the ways to scale an amount or a vector
    "auto": "Automatic",
    "amount": "Amount",
    "band": "Ordered band",
    "category": "Category",
    "time": "Time",
    "duration": "Duration",
    "cycle": "Cycle",
    "place": "Place",
    "identifier": "Identifier",
    "text": "Text",
    "tags": "Tags",
    "counts": "Counts",
    "vector": "Vector",
    "as-is": "As it is",
    "standard": "Standardised",
    "log": "Logarithm, then standardised",
    "cosine": "Cosine distance",
    "off": "Left out",
}
MOST_WEIGHT = 1000
MISSING = ("skip", "fill", "auto", "stretch")
_KEEP = "keep"  # for stored projects: as "fill", and even a row with no value takes part
_PARSING = ("encoding", "separator", "decimal", "header", "skip_rows", "sheet", "transpose")
_JSON_TYPES = {  # the other options are strings
    bool: ("header", "transpose", "embed", "directed", "bipartite", "distances"),
    int: ("skip_rows",),
    list: ("columns", "exclude", "stop_words"),
    dict: ("treat", "weights"),
}


@dataclass(frozen=True)
class File:
    """Named bytes, which can be parsed again under other options."""

    name: str
    content: bytes = field(repr=False, compare=False)
    digest: str = field(default="", repr=False)  # stands for `content` in comparisons

    def __post_init__(self) -> None:
        if not self.digest:
            object.__setattr__(self, "digest", hashlib.sha256(self.content).hexdigest())

    @classmethod
    def of(cls, path: str | PathLike[str]) -> "File":
        """A folder becomes a zip."""
        from ltmr_core.readers.unpacking import load_bytes

        return cls(Path(abspath(path)).name, load_bytes(Path(path)))  # "." has a name too


def is_picture(file: File) -> bool:
    """By its name. Reading then goes by the content, and says if it is none."""
    is_zip = file.content.startswith(b"PK\3\4")  # as a folder becomes, whatever its name
    return file.name.lower().endswith(IMAGE_SUFFIXES) and not is_zip


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Overrides for reading a file. `None` leaves the choice to the reader."""

    encoding: str | None = None
    separator: str | None = None  # one character, or a name in SEPARATORS
    decimal: str | None = None  # "." or ","
    header: bool | None = None
    skip_rows: int | None = None  # lines above the table
    sheet: str | None = None  # or the variable of a MATLAB, .npz or JSON file
    transpose: bool = False  # the samples are the table's columns
    kind: str | None = None
    directed: bool = False  # nodes are alike if their edges point to, or come from, the same nodes
    bipartite: bool | None = None  # an edge list's two ends are different kinds of node
    distances: bool | None = None  # an edge list's numbers are distances, and not strengths
    columns: tuple[str, ...] | None = None  # the features; of an edge list: from, to, weight
    exclude: tuple[str, ...] = ()
    name_column: str | None = None  # "" for none
    label_column: str | None = None  # "" for none
    outcome: str | None = None  # no feature: the clusters are compared on it
    scale: str = "auto"
    treat: Any = ()  # {column: a key of TREATMENTS}, under the scale "auto"; kept as pairs
    weights: Any = ()  # {column: a number}, where 1 is a column in full; likewise
    missing: str = "fill"  # one of MISSING
    stop_words: tuple[str, ...] = ()  # words and phrases that are taken out of texts
    embed: bool = False  # texts are compared by meaning, and a model may be downloaded
    model: str | None = None  # its name on Hugging Face, or its folder; implies `embed`

    def __post_init__(self) -> None:
        for name in _JSON_TYPES[list]:
            if (names := getattr(self, name)) is not None:
                object.__setattr__(self, name, (names,) if isinstance(names, str) else tuple(names))
        object.__setattr__(self, "treat", tuple(dict(self.treat).items()))
        object.__setattr__(self, "weights", tuple(_checked_weights(self.weights)))
        if self.model is not None:
            object.__setattr__(self, "model", str(self.model))  # it may be a Path
        for _, how in self.treat:
            _check_choice("treatment", how, TREATMENTS)
        if (self.treat or self.weights) and self.scale != "auto":
            raise InputError(
                "Columns are treated or weighted one by one only under the scale 'auto'. Use it."
            )
        _check_choice("decimal mark", self.decimal, (".", ","))
        _check_choice("kind", self.kind, KINDS)
        _check_choice("scale", self.scale, SCALES)
        _check_choice("treatment of missing values", self.missing, (*MISSING, _KEEP))
        if self.skip_rows is not None and self.skip_rows < 0:
            raise InputError(f"The rows to skip must be 0 or more, but are {self.skip_rows}.")
        character = self.separator_character
        if character is not None and (len(character) != 1 or character in '"\r\n'):
            raise InputError(
                f"The separator {self.separator!r} cannot be used. "
                f"Give one character, or one of: {', '.join(SEPARATORS)}."
            )
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                raise InputError(
                    f"Unknown encoding {self.encoding!r}. Try utf-8, utf-16 or cp1252."
                ) from None

    @property
    def separator_character(self) -> str | None:
        if self.separator is None or self.separator == NO_SEPARATOR:
            return None
        return SEPARATOR_CHARACTERS.get(self.separator, self.separator.replace("\\t", "\t"))

    @property
    def by_meaning(self) -> bool:
        return bool(self.embed or self.model)

    def parsing(self) -> "ReadOptions":
        """Only the options that `read_file` uses: its cache key."""
        return ReadOptions(**{name: getattr(self, name) for name in _PARSING})

    def changed(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        values = ((each, getattr(self, each.name)) for each in fields(self))
        found = {each.name: value for each, value in values if value != each.default}
        return found | {name: dict(found[name]) for name in ("treat", "weights") if name in found}

    def changes_for(self, other: "Alternative") -> dict[str, Any]:
        """What `Study.with_settings` needs to go from these options to another reading."""
        changes = {**other.options, **other.settings}
        if "treat" in changes:
            changes["treat"] = dict(self.treat) | changes["treat"]
        elif changes.get("scale", "auto") != "auto":
            changes["treat"] = changes["weights"] = ()
            off = (name for name, how in self.treat if how == "off")
            changes["exclude"] = (*self.exclude, *off)
        return changes

    def to_json(self) -> dict[str, Any]:
        """The changed options, the scale and the treatment of gaps, in JSON's own types."""
        changed = ({"scale": self.scale, "missing": self.missing} | self.changed()).items()
        return {name: list(value) if type(value) is tuple else value for name, value in changed}

    @classmethod
    def from_json(cls, stored: object) -> "ReadOptions":
        if not isinstance(stored, Mapping):
            raise InputError("The reading options are damaged: they are not a JSON object.")
        for name, value in stored.items():
            if not _is_stored_well(name, value):
                raise InputError(
                    f"The reading option {quoted(name)} is damaged, or is from a newer ltmr."
                )
        return cls(**{name: value for name, value in stored.items() if value is not None})


def _is_stored_well(name: str, value: Any) -> bool:
    words = {each.name: str for each in fields(ReadOptions)}
    kinds = words | {name: kind for kind, names in _JSON_TYPES.items() for name in names}
    if name not in kinds or (value is not None and type(value) is not kinds[name]):
        return False
    items = value.values() if type(value) is dict else value if type(value) is list else ()
    return name == "weights" or all(type(item) is str for item in items)


def _checked_weights(weights: Any) -> Iterator[tuple[str, float]]:
    try:
        pairs = dict(weights).items()
    except (TypeError, ValueError):
        raise InputError("Give the weights by column, such as {'income': 3}.") from None
    for name, weight in pairs:
        if not (isinstance(weight, Real) and 0 <= float(weight) <= MOST_WEIGHT):
            raise InputError(
                f"The weight of {quoted(name)} must be a number from 0 to {MOST_WEIGHT:,}, "
                f"but is {quoted(weight)}."
            )
        yield str(name), float(weight)


def _check_choice(name: str, value: str | None, choices: Collection[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"Unknown {name} {value!r}. Choose {' or '.join(map(repr, choices))}.")
