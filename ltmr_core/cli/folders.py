"""A folder of inputs, and the record that says what is done in a folder of results."""

import hashlib
import json
import os
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ltmr_core.errors import InputError
from ltmr_core.files import file_digest, files_below, put_in_place, write_draft, write_whole
from ltmr_core.wording import quoted

RECORD_NAME = ".ltmr-record.jsonl"
_HEADER = {"format": "ltmr-record", "version": 1}
_RELEASE = version("ltm-rounding-explorer")
_NOT_DATA = (".md", ".rst", ".pdf", ".py", ".ipynb", ".docx", ".ltmr", "thumbs.db", "desktop.ini")
_NOTICES = ("readme", "license", "licence")
# Their files still hold the rows that were since changed or deleted. Only the log says which.
_LOGGED_TABLES = {
    "_delta_log": "a Delta Lake",
    ".hoodie": "a Hudi",
    "metadata/*.metadata.json": "an Iceberg",
}

Facts = dict[str, Any]


def data_files(folder: Path, output: Path | None) -> list[Path]:
    """Without documents, and without the results of this run or of an earlier one."""

    def is_skipped(path: Path) -> bool:
        if not path.is_dir():
            name = path.name.lower()
            is_document = name.endswith(_NOT_DATA) or name.partition(".")[0] in _NOTICES
            return is_document or name.startswith("~$") or (path.exists() and not path.is_file())
        _refuse_logged_table(path)
        is_output = output is not None and path.resolve() == output.resolve()
        return is_output or path.name.startswith("__") or (path / RECORD_NAME).exists()

    for place in (folder.resolve(), *folder.resolve().parents):
        _refuse_logged_table(place)
    return list(files_below(folder, is_skipped))


def _refuse_logged_table(folder: Path) -> None:
    for log, kind in _LOGGED_TABLES.items():
        if any(folder.glob(log)):
            raise InputError(
                f"{quoted(folder, 200)} is {kind} table, whose files still hold rows that were "
                "deleted or changed. Export the table as plain Parquet, and give that."
            )


def job_key(*parts: object) -> str:
    """A digest of everything that decides a result, this release of the package included."""
    return content_digest(ascii((_RELEASE, *parts)).encode())


def content_digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Record:
    """One JSON line for each result. A file is ours only while it has its line's digest.

    The line is written before the file takes its place, so an interruption leaves no file that
    the next run cannot tell for its own.
    """

    def __init__(self, folder: Path) -> None:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{quoted(folder, 200)} is a file. Give a folder for the results.")
        self.folder = folder
        self._path = folder / RECORD_NAME
        self._entries: dict[str, dict[str, Any]] = {}
        self.own: set[str] = set()  # the results that were as we wrote them when this run began
        digests: dict[str, str | None] = {}
        for entry in self._lines():
            output = str(entry["output"])
            if output not in digests:
                digests[output] = self._digest(output)
            if entry["sha256"] == digests[output]:
                self.own.add(output)
            if entry["sha256"] == digests[output] or output not in self.own:
                self._entries[output] = entry

    def __contains__(self, output: str) -> bool:
        return output in self._entries

    def begin(self, outputs: Iterable[str]) -> None:
        """Before any work, refuse a run that would replace a file that is not ours."""
        for output in outputs:
            if output not in self.own:
                self._require_own(output)
        self.folder.mkdir(parents=True, exist_ok=True)
        # Written afresh, which drops replaced entries and a line that an interruption cut short.
        write_whole(self._path, b"".join(map(_line, (_HEADER, *self._entries.values()))))

    def adopt(self, output: str) -> None:
        self._entries[output] = _entry(output, "", self._digest(output), {})

    def facts_if_done(self, output: str, key: str) -> Facts | None:
        """Done means: the same input and settings, and the result still as it was written."""
        is_done = output in self.own and self._entries[output]["key"] == key
        return self._entries[output]["facts"] if is_done else None

    def write(self, output: str, content: bytes, key: str = "", facts: Facts | None = None) -> None:
        path = self.folder / output
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = write_draft(path, lambda file: file.write(content))
        self.place(output, draft, content_digest(content), key, facts or {})

    def place(self, output: str, draft: Path, sha256: str, key: str, facts: Facts) -> None:
        try:
            self._require_own(output)  # again, since a run can take hours
            self._entries[output] = _entry(output, key, sha256, facts)
            with self._path.open("ab") as file:
                file.write(_line(self._entries[output]))
            put_in_place(draft, self.folder / output)
        finally:
            draft.unlink(missing_ok=True)

    def discard(self, output: str) -> None:
        self._require_own(output)
        (self.folder / output).unlink(missing_ok=True)

    def _require_own(self, output: str) -> None:
        path, entry = self.folder / output, self._entries.get(output)
        if os.path.lexists(path) and not (entry and entry["sha256"] == self._digest(output)):
            why = "was changed since ltmr wrote it" if entry else "is not from an earlier run"
            raise InputError(
                f"{quoted(path, 200)} {why}, and would be replaced. "
                "Move it away, or choose another folder for the results."
            )

    def _digest(self, output: str) -> str | None:
        path = self.folder / output
        return file_digest(path) if path.is_file() else None

    def _lines(self) -> list[dict[str, Any]]:
        if not self._path.exists():
            return []
        header, *entries = map(_parse, self._path.read_bytes().split(b"\n"))
        if header != _HEADER:
            raise InputError(
                f"{quoted(self._path, 200)} is damaged, or is from a newer ltmr. "
                "Choose another folder for the results."
            )
        return [entry for entry in entries if {"output", "key", "sha256", "facts"} <= entry.keys()]


def _entry(output: str, key: str, sha256: str | None, facts: Facts) -> dict[str, Any]:
    return {"output": output, "key": key, "sha256": sha256, "facts": facts}


def _line(entry: dict[str, Any]) -> bytes:
    return json.dumps(entry).encode() + b"\n"


def _parse(line: bytes) -> dict[str, Any]:
    try:
        entry = json.loads(line)
    except ValueError:
        return {}
    return entry if isinstance(entry, dict) else {}
