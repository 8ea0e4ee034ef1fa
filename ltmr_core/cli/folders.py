"""A folder of inputs, and a folder of results with the record of what is done in it."""

import errno
import hashlib
import json
import os
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from ltmr_core.cli import FAILED
from ltmr_core.cli.console import Tell, say
from ltmr_core.errors import InputError
from ltmr_core.files import draft_for, file_digest, files_below, put_in_place, write_whole
from ltmr_core.wording import quoted

RECORD_NAME = ".ltmr-record.jsonl"
_HEADER = {"format": "ltmr-record", "version": 1}
_RELEASE = version("ltm-rounding-explorer")
_BAD_NAME = (errno.ENAMETOOLONG, errno.EINVAL, errno.EILSEQ, errno.ENOENT, errno.EEXIST)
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


class Draft(NamedTuple):
    """A result that a worker has written beside its place."""

    path: Path
    sha256: str


class Record:
    """One JSON line for each result. A file is ours only while it has its line's digest.

    The line is written before the file takes its place, so an interruption leaves no file that
    the next run cannot tell for its own.
    """

    def __init__(self, folder: Path) -> None:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{quoted(folder, 200)} is a file. Give a folder for the results.")
        self.folder, self._path = folder, folder / RECORD_NAME
        lines = self._path.read_bytes().split(b"\n") if self._path.exists() else [_line(_HEADER)]
        header, *entries = map(_parse, lines)
        if header != _HEADER:
            raise InputError(
                f"{quoted(self._path, 200)} is damaged, or is from a newer ltmr. "
                "Choose another folder for the results."
            )
        entries = [e for e in entries if {"output", "key", "sha256", "facts"} <= e.keys()]
        self.listed = {str(entry["output"]) for entry in entries}
        self.own = {str(entry["output"]): entry for entry in entries if self._holds(entry)}

    def begin(self, outputs: Iterable[str]) -> None:
        """Before any work, refuse a run that would replace a file that is not ours."""
        for output in outputs:
            if output not in self.own:
                self._require_own(output)
        self.folder.mkdir(parents=True, exist_ok=True)
        # Written afresh, which drops replaced entries and a line that an interruption cut short.
        write_whole(self._path, b"".join(map(_line, (_HEADER, *self.own.values()))))

    def facts_if_done(self, output: str, key: str) -> Facts | None:
        """Done means: the same input and settings, and the result still as it was written."""
        entry = self.own.get(output)
        return entry["facts"] if entry and entry["key"] == key else None

    def note(self, output: str, key: str, sha256: str, facts: Facts) -> None:
        self.own[output] = {"output": output, "key": key, "sha256": sha256, "facts": facts}
        with self._path.open("ab") as file:
            file.write(_line(self.own[output]))

    def write(self, output: str, result: bytes | Draft, key: str = "", facts: Any = None) -> None:
        path = self.folder / output
        if isinstance(result, bytes):
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft_for(path) as file:
                file.write(result)
            result = Draft(Path(file.name), content_digest(result))
        try:
            self._require_own(output)  # again, since a run can take hours
            self.note(output, key, result.sha256, facts or {})
            put_in_place(result.path, path)
        finally:
            result.path.unlink(missing_ok=True)

    def discard(self, output: str) -> None:
        self._require_own(output)
        (self.folder / output).unlink(missing_ok=True)

    def _holds(self, entry: dict[str, Any]) -> bool:
        path = self.folder / str(entry["output"])
        return path.is_file() and file_digest(path) == entry["sha256"]

    def _require_own(self, output: str) -> None:
        path = self.folder / output
        if os.path.lexists(path) and not (output in self.own and self._holds(self.own[output])):
            is_known = output in self.listed
            why = "was changed since ltmr wrote it" if is_known else "is not from an earlier run"
            raise InputError(
                f"{quoted(path, 200)} {why}, and would be replaced. "
                "Move it away, or choose another folder for the results."
            )


def _line(entry: dict[str, Any]) -> bytes:
    return json.dumps(entry).encode() + b"\n"


def _parse(line: bytes) -> dict[str, Any]:
    try:
        entry = json.loads(line)
    except ValueError:
        return {}
    return entry if isinstance(entry, dict) else {}


class Outcome(NamedTuple):
    """What a job gives."""

    result: bytes | Draft | None  # None if there is nothing to write
    facts: Facts  # for the record
    summary: str  # such as "3 clusters"


class Run:
    """One run of a batch, a sweep or parts: which results are done, and which failed."""

    def __init__(self, record: Record, outputs: dict[str, str], tell: Tell) -> None:
        """`outputs` has the path of each result within the folder, by its title."""
        self.record, self.outputs, self.tell = record, outputs, tell
        self.facts: dict[str, Facts] = {}  # by title; likewise the next two
        self.failures: dict[str, str] = {}
        self._keys: dict[str, str] = {}
        self._n_resumed = 0

    def needs(self, title: str, key: str) -> bool:
        """False if an earlier run has left this result, which is then taken over."""
        self._keys[title] = key
        if (facts := self.record.facts_if_done(self.outputs[title], key)) is None:
            return True
        self.facts[title], self._n_resumed = facts, self._n_resumed + 1
        self._report(title, "already done")
        return False

    def take(self, title: str, outcome: Outcome | InputError) -> None:
        try:
            if isinstance(outcome, InputError):
                raise outcome
            if outcome.result is not None:
                output, key = self.outputs[title], self._keys[title]
                self.record.write(output, outcome.result, key, outcome.facts)
            self.facts[title] = outcome.facts
            return self._report(title, outcome.summary)
        except InputError as error:
            self.failures[title] = str(error)
        except OSError as error:
            if error.errno not in _BAD_NAME:  # a full disk would fail every other file too
                raise
            self.failures[title] = f"Cannot write its result: {error.strerror}. Rename the file."
        self._report(title, "failed")

    def finish(self, total: str, place: Path) -> int:
        """The exit status. `total` counts all that was wanted."""
        earlier = f" ({self._n_resumed:,} from an earlier run)" if self._n_resumed else ""
        self.tell(f"{len(self.facts):,} of {total} done{earlier}. See {place}")
        for title in filter(self.failures.__contains__, self.outputs):
            say(f"Failed: {title}: {self.failures[title]}")
        return FAILED if self.failures else 0

    def _report(self, title: str, text: str) -> None:
        self.tell(f"[{len(self.facts) + len(self.failures)}/{len(self.outputs)}] {title}: {text}")
