"""A file's bytes, unpacked and within the limits, and the choice among its sheets or variables."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ltmr_core.data import Notes
from ltmr_core.errors import InputError
from ltmr_core.limits import MAX_ARRAY_BYTES, MAX_FILE_BYTES
from ltmr_core.readers.albums import pack_folder, pictures_among
from ltmr_core.readers.options import ReadOptions
from ltmr_core.wording import listed, quoted

_FREE_BYTES = 100_000_000  # that any file may unpack to
_MOST_GROWTH = 200  # beyond those, times its own size
_ARRAY_FILES = (b"\x93NUMPY", b"PAR1")
_PIECE = 1 << 22
_OPENERS: dict[tuple[bytes, ...], Callable[..., Any]] = {
    (b"\x1f\x8b",): gzip.open,
    tuple(b"BZh%d1AY&SY" % level for level in range(1, 10)): bz2.open,
    (b"\xfd7zXZ\0",): lzma.open,
}
_OTHER_ZIPS = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "Index/Document.iwa": "a Numbers or Pages document",
    "/data.pkl": "a PyTorch file, which is never loaded because it can run code",
}
_CELL_RANGER_PARTS = [
    re.compile(rf"{end}(\.gz)?$")
    for end in (r"matrix\.mtx", r"(features|genes)\.tsv", r"barcodes\.tsv")
]
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def check_bytes(size: int, state: str = "", start: bytes = b"") -> None:
    """`start` is the first bytes of a file, which show whether it may be a large array."""
    most = MAX_ARRAY_BYTES if start.startswith(_ARRAY_FILES) else MAX_FILE_BYTES
    if size > most:
        raise InputError(
            f"The file is larger than the limit of {most / 1e6:,.0f} MB{state}. "
            "Split it, or keep only the rows and columns that you need."
        )


def check_repeated(size: int, file_size: int) -> None:
    """Refuse text that is stored once and repeated in so many cells that it would fill memory."""
    if size > min(MAX_FILE_BYTES, max(_FREE_BYTES, _MOST_GROWTH * file_size)):
        raise InputError(
            f"The file's text is too large once unpacked: {size / 1e6:,.0f} MB or more, from "
            f"{file_size / 1e6:,.2f} MB. Remove the columns that repeat a long text."
        )


def is_large_array(n_rows: int, n_columns: int, n_bytes: int, file_size: int) -> bool:
    """Whether dense numbers may pass the limit on cells: they are read with no copy as text.

    A square one may be a matrix, which takes several copies. Real numbers hardly compress.
    """
    return n_rows != n_columns and n_bytes <= min(MAX_ARRAY_BYTES, 8 * file_size)


def load_bytes(path: Path) -> bytes:
    """A folder of pictures, or Cell Ranger's, becomes a zip. So does a matrix beside its lists."""
    try:
        if path.is_dir():
            return _pack_cell_ranger(path) or pack_folder(path)
        matrix = _CELL_RANGER_PARTS[0].search(path.name)
        content = _read_file(path)
        return (matrix and _pack_cell_ranger(path.parent, path.name[: matrix.start()])) or content
    except OSError as error:
        raise InputError(
            f"Cannot read {quoted(path, 200)}: {error.strerror}. Check the name of the file."
        ) from None


def _read_file(path: Path) -> bytes:
    with path.open("rb") as file:
        size = path.stat().st_size if path.is_file() else 0
        check_bytes(size, start=file.peek(8))
        return file.read(size) if size else read_stream(file)


def _pack_cell_ranger(folder: Path, sample: str | None = None) -> bytes | None:
    """`sample` is what the three names begin with, as in GSM1_matrix.mtx."""
    names = [file.name for file in folder.iterdir()]
    if sample is not None:
        names = [n for n in names for part in _CELL_RANGER_PARTS if part.sub("", n) == sample != n]
    if not (names := cell_ranger_files(names)):
        return None
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name in names:
            archive.writestr(zipfile.ZipInfo(name), _read_file(folder / name))
    return content.getvalue()


def read_stream(stream: IO[bytes] | io.BufferedIOBase) -> bytes:
    """Read to the end, or to the limit: a pipe does not say how long it is."""
    content, start = io.BytesIO(), b""
    while piece := stream.read(_PIECE):
        start = start or piece[:8]
        check_bytes(content.tell() + len(piece), start=start)
        content.write(piece)
    return content.getvalue()


def unpack(data: bytes, name: str) -> tuple[bytes, str]:
    """Undo gzip, bzip2, xz or a zip of one file. Returns the content and its own name."""
    check_bytes(len(data), start=data[:8])
    for signatures, opener in _OPENERS.items():
        if data.startswith(signatures):
            # Measured first and kept afterwards, so that a refusal takes no memory.
            with opener(io.BytesIO(data)) as stream:
                check_bytes(stream.seek(MAX_FILE_BYTES + 1), " once unpacked")
                stream.seek(0)
                data, name = stream.read(), re.sub(r"(?i)\.(gz|bz2|xz)$", "", name)
            break
    return _only_member(data, name) if data.startswith(b"PK\3\4") else (data, name)


def zip_names(data: bytes) -> list[str]:
    """The files in an archive, whose unpacked size is checked on the way."""
    if not data.startswith(b"PK\3\4"):
        return []
    members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    check_bytes(sum(member.file_size for member in members), " once unpacked")
    return [
        member.filename
        for member in members
        if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
    ]


def is_workbook(data: bytes) -> bool:
    return not _WORKBOOK_PARTS.isdisjoint(zip_names(data)) or data.startswith(b"\xd0\xcf\x11\xe0")


def is_npz(data: bytes) -> bool:
    return {name.rpartition(".")[2] for name in zip_names(data)} == {"npy"}


def is_album(data: bytes) -> bool:
    return bool(pictures_among(zip_names(data)))


def is_cell_ranger(data: bytes) -> bool:
    return bool(cell_ranger_files(zip_names(data)))


def cell_ranger_files(names: Iterable[str]) -> list[str]:
    """Its matrix, genes and barcodes, if there is one of each."""
    names = [name for name in names if not name.startswith(".")]
    found = [[name for name in names if part.search(name)] for part in _CELL_RANGER_PARTS]
    return [each[0] for each in found] if all(len(each) == 1 for each in found) else []


def _only_member(data: bytes, name: str) -> tuple[bytes, str]:
    names = zip_names(data)
    if is_workbook(data) or is_npz(data) or is_cell_ranger(data):
        return data, name
    for part, what in _OTHER_ZIPS.items():
        if any(member.endswith(part) for member in names):
            raise InputError(f"This file is {what}. To cluster a table, save it as CSV.")
    if is_album(data):
        return data, name
    if len(names) != 1:
        raise InputError(
            f"This zip archive holds {len(names)} files ({listed(names, 4)}). "
            "Unpack it and choose one."
        )
    return zipfile.ZipFile(io.BytesIO(data)).read(names[0]), names[0]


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
            f"Read the {noun} {quoted(chosen)}. To read {listed(others)} instead: --sheet."
        )
    return chosen
