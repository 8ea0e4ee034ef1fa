"""Many pictures as one zip in memory. The user's own files are only ever read."""

import io
import zipfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath
from posixpath import dirname

import pyarrow as pa
from PIL import Image

from ltmr_core.data import TEXT, Album, Data, Notes
from ltmr_core.data.picture import Picture, as_picture
from ltmr_core.errors import InputError
from ltmr_core.files import files_below
from ltmr_core.limits import MAX_FILE_BYTES
from ltmr_core.readers.options import IMAGE_SUFFIXES
from ltmr_core.readers.pictures import bare_jpeg, has_camera_notes, read_image
from ltmr_core.threads import in_parallel
from ltmr_core.wording import count_of, listed, quoted

FILE_COLUMN = "file"
_LARGEST_KEPT = 250_000  # bytes. A larger picture is packed as a copy with this longest side:
_COPY_SIDE = 800


def pictures_among(names: Iterable[str]) -> list[str]:
    """By their suffixes, in order, and without what is hidden, such as macOS's `._` files."""
    return sorted(
        name
        for name in set(names)
        if name.lower().endswith(IMAGE_SUFFIXES) and not PurePosixPath(name).name.startswith(".")
    )


def read_album(content: bytes, members: list[str], notes: Notes) -> Data:
    """A row for each picture. Subfolders are often somebody's sorting, so they count as classes."""
    names = pictures_among(members)
    if others := sorted(set(members).difference(names)):
        notes.remark(
            f"Left out {count_of(len(others), 'file')} without the suffix of a picture: "
            f"{listed(others)}."
        )
    notes.guess("columns", None, "a picture in each row")
    columns = {FILE_COLUMN: names}
    declared = {0: ("text", "the pictures' names")}
    if len(set(folders := list(map(dirname, names)))) > 1:
        columns["folder"], declared[1] = folders, ("label", "the pictures' folders")
    whole, stream = Album(content, tuple(names)), io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for row, name in enumerate(names):
            archive.writestr(zipfile.ZipInfo(name), _bare(whole.content(row)))
    cells = [pa.array(column, TEXT) for column in columns.values()]
    album = Album(stream.getvalue(), whole.names)
    return Data(list(columns), cells, declared=declared, album=album)


def thumbnail(album: Album, row: int, side: int) -> bytes | None:
    """A JPEG whose longer side has at most `side` pixels."""
    if (row, side) not in album.thumbnails:
        album.thumbnails[row, side] = _reduced(album.content(row), side)
    return album.thumbnails[row, side]


def pack_folder(folder: Path) -> bytes:
    """Its pictures, with those of its subfolders. Other files are there by name only."""
    names = [path.relative_to(folder).as_posix() for path in files_below(folder, lambda _: False)]
    pictures = set(pictures_among(names))
    if not pictures:
        raise InputError(
            f"{quoted(folder, 200)} is a folder with no pictures in it. Name one file, "
            "or use `ltmr batch` to cluster each of its files."
        )

    def read(index: int) -> bytes:
        path = folder / names[index]
        with suppress(OSError):
            if names[index] in pictures and path.is_file() and path.stat().st_size < MAX_FILE_BYTES:
                return path.read_bytes()
        return b""

    names.sort()
    return pack(names, read)


def pack(names: Sequence[str], read: Callable[[int], bytes]) -> bytes:
    """The same files give the same bytes. A name that recurs is numbered."""

    def small(index: int) -> bytes:
        content = read(index)
        return content if len(content) <= _LARGEST_KEPT else _reduced(content, _COPY_SIDE) or b""

    stream, taken = io.BytesIO(), set()
    with zipfile.ZipFile(stream, "w") as archive:
        for index, content in enumerate(in_parallel(small, range(len(names)), "Reading pictures")):
            path = PurePosixPath(names[index].encode(errors="replace").decode())
            name, number = str(path), 1
            while name in taken:
                number += 1
                name = str(path.with_stem(f"{path.stem} ({number})"))
            taken.add(name)
            archive.writestr(zipfile.ZipInfo(name), content)
            if stream.tell() > MAX_FILE_BYTES:
                raise InputError(
                    f"The first {index:,} pictures fill the limit of {MAX_FILE_BYTES / 1e6:,.0f} "
                    "MB, even when reduced. Cluster some of them, and assign the others."
                )
    return stream.getvalue()


def decoded(content: bytes, side: int) -> Picture | None:
    """None if it cannot be read. It may be reduced, but not below `side` pixels."""
    with suppress(Exception):  # a JPEG decodes many times faster at a fraction of its size
        image = Image.open(io.BytesIO(content), formats=["JPEG"])
        image.draft(None, (side, side))
        return as_picture(image)
    with suppress(InputError):
        return read_image(content)
    return None


def _bare(content: bytes) -> bytes:
    """Without its camera's notes. Empty if it is no picture."""
    with suppress(InputError):
        if content.startswith(b"\xff\xd8\xff"):
            return bare_jpeg(content)
        return _reduced(content, _COPY_SIDE, "PNG") or b"" if has_camera_notes(content) else content
    return b""


def _reduced(content: bytes, side: int, form: str = "JPEG") -> bytes | None:
    if (picture := decoded(content, side)) is None:
        return None
    stream = io.BytesIO()
    Image.fromarray(picture.reduced(side).pixels).save(stream, form, quality=82)
    return stream.getvalue()
