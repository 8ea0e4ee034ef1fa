"""A text file's bytes as text, and the refusal of one that is damaged."""

import codecs
import re

import chardet

from ltmr_core.data import Notes
from ltmr_core.errors import InputError
from ltmr_core.readers.options import FILE_TYPES

_WESTERN = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]
_FOREIGN_WORD = re.compile(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][\x40-\xfc]){3}")
_WORD = re.compile(rb"[\x80-\xff][\x40-\xff]*")
_BYTE_ORDER_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
_CONTROL_CODES = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_ZEROED = re.compile(r"\x00{16,}")
_SECTOR, _PAGE, _SAMPLE = 512, 4096, 1 << 16


def decode(data: bytes, given: str | None, notes: Notes) -> str:
    """The file's text, with "\\n" for every line end."""
    encoding = given or _encoding_of(data)
    is_code_page = not (given or "utf" in encoding)
    try:
        text = data.decode(encoding, "replace" if is_code_page else "strict")
    except UnicodeError as error:
        place = getattr(error, "start", 0)
        line = data.count(b"\n", 0, place) + 1
        raise InputError(
            f"The file is not valid {encoding} text: line {line:,} has a stray byte (byte "
            f"{place:,} of the file), from damage or from text in another encoding. "
            "Correct that line, or give the encoding."
        ) from None
    sample = _ZEROED.sub("", text[:_SAMPLE])
    if len(_CONTROL_CODES.findall(sample)) > 0.05 * len(sample) + 1:
        raise InputError(f"This file is not text or a known data format. Use {FILE_TYPES}.")
    if is_code_page:
        notes.remark(
            f"The file is not UTF-8, so its letters were read as {encoding}. "
            "If names look wrong, give the encoding."
        )
    notes.guess("encoding", encoding, f"{encoding.upper()} text")
    notes.has_byte_order_mark = data.startswith(_BYTE_ORDER_MARKS)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        _check_zeros(text, notes)
    # Joined files repeat the byte-order mark, and old exports pad with NUL or end in Ctrl-Z.
    return text.replace("\ufeff", "").replace("\0", "").removesuffix("\x1a")


def _encoding_of(data: bytes) -> str:
    """Shown a whole table and all scripts, chardet misread 23 of 42 that had a few such words."""
    start, sample, likely = data[: 16 * _SAMPLE], data, _WESTERN
    is_wide = b"\0" in start or data.startswith(_BYTE_ORDER_MARKS)
    if _FOREIGN_WORD.search(start) and not is_wide:
        sample, likely = b" ".join(_WORD.findall(start)), likely + _OTHER_SCRIPTS
    found = chardet.detect(
        sample, include_encodings=likely, max_bytes=len(sample) + 1, compat_names=False
    )
    encoding = found["encoding"] or "cp1252"  # none for control codes, whose cause we may name
    return encoding.removesuffix("-sig") if "utf" in encoding or not _is_utf8(data) else "utf-8"


def _is_utf8(data: bytes) -> bool:
    """Perhaps with stray bytes, which are refused: a code page would garble its other letters."""
    text = data.decode("utf-8", "replace")
    n_wide = len(text) - len(text.encode("ascii", "ignore"))
    return n_wide >= 2 * text.count("\ufffd")


def _check_zeros(text: str, notes: Notes) -> None:
    """Padding fills the last block of a file, or cells on most lines. Any other run is a hole."""
    body = text.rstrip("\0")
    n_last = len(text) - len(body)
    is_cut = n_last >= (_PAGE if body.endswith(("\n", "\x1a")) else _SECTOR)
    hole = (len(body), len(text)) if is_cut else None
    if "\0" in body:
        n_padded = sum(1 for _ in re.finditer(r"\x00[^\n]*", body))
        is_padded = n_padded > max(2, body.count("\n") / 2)
        runs = (run.span() for run in _ZEROED.finditer(body))
        hole = next((r for r in runs if not is_padded or r[1] - r[0] >= _SECTOR), hole)
    line = text.count("\n", 0, hole[0] if hole else text.index("\0")) + 1
    if hole:
        raise InputError(
            f"The file is damaged: on line {line:,} it has {hole[1] - hole[0]:,} NUL bytes in "
            "place of text, as a failed copy leaves. Copy or download it again."
        )
    notes.remark(f"Passed over NUL bytes, from line {line:,}, as padding.")
