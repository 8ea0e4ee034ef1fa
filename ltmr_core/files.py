"""The user's files and folders: each is written whole or not at all, and none is lost."""

import hashlib
import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ltmr_core.errors import InputError
from ltmr_core.wording import quoted

DRAFTS = ".ltmr-*.part"

Content = bytes | Iterable[bytes]


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a place that cannot be written, before the work rather than after it."""
    shown = quoted(path, 200)
    if path.is_dir():
        raise InputError(f"The output {shown} is a folder. Give the name of a file.")
    if path.is_file() and any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"The output {shown} is the input file. Choose another name for it.")
    if not path.parent.is_dir():
        raise InputError(f"The folder for {shown} does not exist. Create it, or choose another.")


def start_of(path: Path) -> bytes:
    """Enough to tell its format. Empty if there is no such file, or it is a pipe or a device."""
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(256)


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_whole(path: Path | str, data: Content, inputs: Iterable[Path] = ()) -> None:
    """Write beside `path`, then rename, so that a failure leaves any earlier file as it was."""
    path = Path(path)
    check_output(path, inputs)
    pieces = [data] if isinstance(data, bytes) else data
    try:
        if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
            with path.open("wb") as file:
                file.writelines(pieces)
        else:
            with draft_for(path) as draft:
                draft.writelines(pieces)
            put_in_place(Path(draft.name), path)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(path)) from None


def write_page(path: Path | str, html: str) -> None:
    check_page_path(Path(path))
    write_whole(path, html.encode())


def check_page_path(path: Path) -> None:
    """A web page replaces only a web page."""
    start = start_of(path).lower()
    if start and path.suffix.lower() not in (".html", ".htm") and b"<!doctype html" not in start:
        raise InputError(
            f"{quoted(path, 200)} is not a web page, and would be replaced. "
            "Choose a name that ends in .html."
        )


@contextmanager
def draft_for(path: Path) -> Iterator[BinaryIO]:
    """A hidden file beside `path`. Afterwards it is safely on the disk, or else removed."""
    draft = path.resolve().with_name(DRAFTS.replace("*", secrets.token_hex(8)))
    try:
        with draft.open("xb") as file:
            if path.exists():
                shutil.copymode(path, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
    except BaseException:
        draft.unlink(missing_ok=True)
        raise


def put_in_place(draft: Path, path: Path) -> None:
    try:
        os.replace(draft, path.resolve())
    finally:
        draft.unlink(missing_ok=True)


def files_below(folder: Path, is_skipped: Callable[[Path], bool]) -> Iterator[Path]:
    """In order, and without what is hidden. A linked folder is entered, but none twice."""

    def refuse(error: OSError) -> None:
        raise InputError(
            f"Cannot read the folder {quoted(error.filename, 200)}: {error.strerror}. "
            "Move it away, or get the right to read it."
        )

    def wanted(parent: str, names: list[str]) -> list[Path]:
        paths = (Path(parent, name) for name in sorted(names) if not name.startswith("."))
        return [path for path in paths if not is_skipped(path)]

    top, entered = folder.resolve(), set()
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        place = Path(parent).resolve()
        if place in entered or place in top.parents:
            folders.clear()
            continue
        entered.add(place)
        # The real folders first, so that a file gets its own path rather than a link's.
        folders[:] = [path.name for path in sorted(wanted(parent, folders), key=Path.is_symlink)]
        yield from wanted(parent, names)
