"""The project file: a zip of JSON, arrays of numbers and plain bytes. It holds no pickle."""

import io
import json
import math
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import reduce
from operator import getitem
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ltmr_core.arrays import Ints
from ltmr_core.errors import InputError
from ltmr_core.files import check_output, start_of, write_whole
from ltmr_core.limits import MAX_PROJECT_BYTES, MAX_PROJECT_EDITS
from ltmr_core.study.edits import MAX_NAME_LENGTH, Edit
from ltmr_core.wording import quoted

SUFFIX = ".ltmr"
VERSION = 3  # holds the data as read, where 1 and 2 hold the file: see `migrations`
KINDS = ("table", "picture")  # a graph is a table, read as edges or as a matrix

_RECORD, _FORMAT = "ltmr-project.json", "ltmr-project"
_MAX_RECORD_BYTES, _MAX_PART_BYTES = 20_000_000, 200_000_000  # JSON takes far more once parsed
_LARGE = 20_000_000  # deflating more than this takes seconds, and gains little on embeddings


@dataclass(frozen=True, eq=False, kw_only=True)
class Project:
    """A study written down. One that has only a `source` is of version 2, and is read on opening.

    Attributes
    ----------
    kind, name
        "table" or "picture", and the name of the data.
    source
        The data as the bytes of a file.
    labels, names
        Each row's or pixel's cluster, and the names that the user gave, by cluster.
    options, settings
        How the data is read and prepared, and how it is clustered.
    """

    kind: str
    name: str
    source: bytes = field(default=b"", repr=False)
    labels: Ints = field(repr=False)  # edits included: for each row (-1 if left out), or pixel
    names: Mapping[int, str] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    edits: tuple[Edit, ...] = field(default=(), repr=False)
    choices: Mapping[str, Any] = field(default_factory=dict)  # the page's own, such as the level
    arrays: Mapping[str, NDArray[Any]] = field(default_factory=dict, repr=False)  # such as marks
    # Nested dicts and lists of JSON's scalars, arrays and bytes.
    data: Any = field(default=None, repr=False)
    preparation: Any = field(default=None, repr=False)


def is_project(content: bytes) -> bool:
    """By the name of the first member, so that a project that was cut short is still known."""
    return content.startswith(b"PK\3\4") and content.startswith(_RECORD.encode(), 30)


def write_project(project: Project, path: str | PathLike[str]) -> None:
    """Write the file whole, or else leave any earlier one as it was. It replaces only a project."""
    check_project_path(Path(path))
    write_whole(Path(path), project_bytes(project))


def check_project_path(path: Path) -> None:
    check_output(path)
    if (start := start_of(path)) and not is_project(start):
        raise InputError(
            f"{quoted(path, 200)} is not a project, and would be replaced. "
            f"Choose a new name that ends in {SUFFIX}."
        )


def project_bytes(project: Project) -> bytes:
    record = {
        "format": _FORMAT,
        "version": 2 if project.data is None else VERSION,
        "kind": project.kind,
        "name": project.name,
        "options": dict(project.options),
        "settings": dict(project.settings),
        "choices": dict(project.choices),
        "names": {str(cluster): name for cluster, name in project.names.items()},
        "edits": [
            {"kind": edit.kind, "name": edit.name, "sizes": [len(group) for group in edit.groups]}
            | ({"names": edit.names} if edit.names else {})
            for edit in project.edits
        ],
        "arrays": list(project.arrays),
    }
    groups = [group for edit in project.edits for group in edit.groups]
    members = {
        _RECORD: json.dumps(record, indent=1).encode(),
        "labels.npy": _array_bytes(project.labels.astype(np.int32)),
        "edits.npy": _array_bytes(np.concatenate([np.empty(0, int), *groups]).astype(np.int32)),
        **{f"arrays/{name}.npy": _array_bytes(array) for name, array in project.arrays.items()},
    }
    if project.data is None:
        members["source"] = project.source
    else:
        members |= _packed("data", project.data) | _packed("preparation", project.preparation)
    _check_limits(sum(map(len, members.values())), len(project.edits))
    longest = max(len(data) for name, data in members.items() if name.endswith(".json"))
    if len(members[_RECORD]) > _MAX_RECORD_BYTES or longest > _MAX_PART_BYTES:
        raise InputError("The project has too many names and edits to save. Export the labels.")
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in members.items():
            method = zipfile.ZIP_STORED if len(data) > _LARGE else zipfile.ZIP_DEFLATED
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return content.getvalue()


def read_project(source: bytes | str | PathLike[str]) -> Project:
    """Read a project, given as its path or its bytes. Raises `InputError` for an unusable one."""
    try:
        with zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source) as file:
            return _read(file)
    except (InputError, MemoryError):
        raise
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(
            f"Cannot read {error.filename}: {error.strerror}. Check the name of the file."
        ) from None
    except Exception as error:  # zip, zlib, JSON and NumPy each have their own
        raise InputError(
            f"This is not a whole project file ({error!s:.100}). "
            f"Choose a {SUFFIX} file that “Save project” wrote, or save it again."
        ) from error


def _read(archive: zipfile.ZipFile) -> Project:
    record = json.loads(_member(archive, _RECORD, _MAX_RECORD_BYTES))
    _require(record["format"] == _FORMAT and _typed(record["version"], int) >= 1, "its format")
    if record["version"] > VERSION:
        raise InputError(
            f"This project has format version {record['version']}, and this release reads up to "
            f"{VERSION}. Upgrade the LTM Rounding Explorer to open it."
        )
    _check_limits(sum(member.file_size for member in archive.infolist()), len(record["edits"]))
    labels = _array(archive, "labels.npy")
    _require(record["kind"] in KINDS, "its kind")
    _require(labels.dtype.kind == "i" and labels.ndim in (1, 2) and labels.size > 0, "its labels")
    _require(labels.min() >= -1 and 0 <= labels.max() < labels.size, "its labels")
    holds_data = record["version"] >= 3
    return Project(
        kind=record["kind"],
        name=_typed(record["name"], str),
        source=b"" if holds_data else _member(archive, "source"),
        data=_typed(_unpacked(archive, "data"), dict) if holds_data else None,
        preparation=_unpacked(archive, "preparation") if holds_data else None,
        labels=labels,
        names={int(n): _typed(name, str)[:MAX_NAME_LENGTH] for n, name in record["names"].items()},
        options=_typed(record["options"], dict),
        settings=_typed(record["settings"], dict),
        edits=_edits(record["edits"], _array(archive, "edits.npy"), labels.size),
        choices=_typed(record["choices"], dict),
        arrays={name: _array(archive, f"arrays/{name}.npy") for name in set(record["arrays"])},
    )


def _packed(folder: str, record: Any) -> dict[str, bytes]:
    """Members: the record as JSON, and each of its arrays and byte strings, with its place."""
    members: dict[str, bytes] = {}
    places = {}

    def plain(value: Any, place: tuple[str | int, ...]) -> Any:
        if isinstance(value, Mapping):
            return {key: plain(item, (*place, key)) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [plain(item, (*place, index)) for index, item in enumerate(value)]
        if isinstance(value, np.ndarray):
            name, value = f"{folder}/{len(members)}.npy", _array_bytes(value)
        elif isinstance(value, bytes):
            name = f"{folder}/{len(members)}.bin"
        else:
            return value.item() if isinstance(value, np.generic) else value
        members[name], places[name] = value, place
        return None

    content = {"record": plain(record, ("record",)), "places": places}
    return {f"{folder}.json": json.dumps(content).encode(), **members}


def _unpacked(archive: zipfile.ZipFile, folder: str) -> Any:
    content = json.loads(_member(archive, f"{folder}.json", _MAX_PART_BYTES))
    for name, (*path, last) in content["places"].items():
        holder = reduce(getitem, path, content)
        is_array = name.endswith(".npy")
        holder[last] = _array(archive, name) if is_array else _member(archive, name)
    return content["record"]


def _edits(records: list[dict[str, Any]], members: Ints, n_labels: int) -> tuple[Edit, ...]:
    sizes = [_typed(size, int) for record in records for size in record["sizes"]]
    _require(members.dtype.kind == "i" and members.shape == (sum(sizes),), "its edits")
    _require(
        min(sizes, default=0) >= 0 and ((members >= 0) & (members < n_labels)).all(), "its edits"
    )
    groups = iter(np.split(members, np.cumsum(sizes, dtype=int)))
    return tuple(
        Edit(
            record["kind"],
            tuple(next(groups) for _ in record["sizes"]),
            record["name"],
            tuple(record.get("names", ())),
        )
        for record in records
    )


def _member(archive: zipfile.ZipFile, name: str, most: int = MAX_PROJECT_BYTES) -> bytes:
    """No more is unpacked than the archive declares, so a false size costs no memory."""
    info = archive.getinfo(name)
    _require(info.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED), "its compression")
    _require(info.file_size <= most, f"the size of {name}")
    with archive.open(info) as member:
        return member.read(info.file_size + 1)


def _array(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    """Numbers only, and only as many as are there: `np.load` would trust the header's shape."""
    data = _member(archive, name)
    stream = io.BytesIO(data)
    np.lib.format.read_magic(stream)
    shape, is_fortran, dtype = np.lib.format.read_array_header_1_0(stream)
    _require(dtype.kind in "biuf" and not is_fortran, f"the type of {name}")
    return np.frombuffer(data, dtype, math.prod(shape), stream.tell()).reshape(shape)


def _array_bytes(array: NDArray[Any]) -> bytes:
    stream = io.BytesIO()
    np.lib.format.write_array(stream, np.asarray(array, order="C"), (1, 0), allow_pickle=False)
    return stream.getvalue()


def _check_limits(n_bytes: int, n_edits: int) -> None:
    if n_bytes > MAX_PROJECT_BYTES or n_edits > MAX_PROJECT_EDITS:
        raise InputError(
            f"A project holds at most {MAX_PROJECT_BYTES / 1e6:,.0f} MB and "
            f"{MAX_PROJECT_EDITS:,} edits. Use a smaller file, or export the labels instead."
        )


def _typed(value: Any, kind: type) -> Any:
    _require(isinstance(value, kind), f"a {type(value).__name__} in its record")
    return value


def _require(holds: object, what: str) -> None:
    if not holds:
        raise ValueError(f"{what} is wrong")
