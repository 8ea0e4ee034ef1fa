"""Get a file's bytes, unpacked and within the size limit."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ltmr_core.errors import InputError
from ltmr_core.io.wording import listed, quoted
from ltmr_core.limits import MAX_FILE_BYTES

_PIECE = 1 << 22
_OPENERS: dict[tuple[bytes, ...], Callable[..., Any]] = {
    (b"\x1f\x8b",): gzip.open,
    tuple(b"BZh%d1AY&SY" % level for level in range(1, 10)): bz2.open,
    (b"\xfd7zXZ\0",): lzma.open,
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def check_bytes(size: int, state: str = "") -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"The file is larger than the limit of {MAX_FILE_BYTES / 1e6:,.0f} MB{state}. "
            "Split it, or keep only the rows and columns that you need."
        )


def load_bytes(path: Path) -> bytes:
    try:
        check_bytes(path.stat().st_size)
        with path.open("rb") as file:
            return read_stream(file)
    except OSError as error:
        raise InputError(
            f"Cannot read {quoted(path, 200)}: {error.strerror}. Check the name of the file."
        ) from None


def read_stream(stream: IO[bytes]) -> bytes:
    """Read to the end, or to the limit: a pipe does not say how long it is."""
    content = io.BytesIO()
    while piece := stream.read(_PIECE):
        check_bytes(content.tell() + len(piece))
        content.write(piece)
    return content.getvalue()


def unpack(data: bytes, name: str) -> tuple[bytes, str]:
    """Undo gzip, bzip2, xz or a zip of one file. Returns the content and its own name."""
    check_bytes(len(data))
    for signatures, opener in _OPENERS.items():
        if data.startswith(signatures):
            # Measured first and kept afterwards, so that a refusal takes no memory.
            size = 0
            with opener(io.BytesIO(data)) as stream:
                while piece := stream.read(_PIECE):
                    size += len(piece)
                    check_bytes(size, " once unpacked")
            with opener(io.BytesIO(data)) as stream:
                data = stream.read()
            if name.lower().endswith((".gz", ".bz2", ".xz")):
                name = name.rpartition(".")[0]
            break
    return _only_member(data, name) if data.startswith(b"PK\3\4") else (data, name)


def zip_names(data: bytes) -> list[str]:
    """The files in an archive, whose unpacked size is checked on the way."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    check_bytes(sum(member.file_size for member in members), " once unpacked")
    return [
        member.filename
        for member in members
        if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
    ]


def is_workbook(names: list[str]) -> bool:
    return not _WORKBOOK_PARTS.isdisjoint(names)


def is_npz(names: list[str]) -> bool:
    return bool(names) and all(name.endswith(".npy") for name in names)


def _only_member(data: bytes, name: str) -> tuple[bytes, str]:
    names = zip_names(data)
    if is_workbook(names) or is_npz(names):
        return data, name
    if len(names) != 1:
        raise InputError(
            f"This zip archive holds {len(names)} files ({listed(names, 4)}). "
            "Unpack it and choose one."
        )
    with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open(names[0]) as member:
        return read_stream(member), names[0]
