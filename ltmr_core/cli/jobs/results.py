"""A folder of results: each file written whole, progress told, and a summary at the end."""

import errno
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ltmr_core.cli.jobs.record import RECORD_NAME, Record, content_digest
from ltmr_core.cli.jobs.tasks import Result
from ltmr_core.errors import InputError
from ltmr_core.files import check_output
from ltmr_core.readers.writing import table_bytes
from ltmr_core.wording import counted

SUMMARY_NAME = "summary.csv"
_MOST_NAME_BYTES = 255  # on the usual file systems
_BAD_NAME = (errno.ENAMETOOLONG, errno.EINVAL, errno.EILSEQ, errno.ENOENT, errno.EEXIST)
_FACTS = ("output", "clusters", "q", "rows", "unassigned", "ari", "error", "remarks")


@dataclass(frozen=True, eq=False)
class Item:
    """One result that is wanted."""

    title: str  # for progress and the list of failures
    output: str  # its path within the folder
    source: Path  # the input, which must not be written over
    about: dict[str, Any]  # the first cells of its row in the summary


def output_name(title: str, ending: str) -> str:
    """`title + ending`. A name that would be too long is cut, and a digest keeps it distinct."""
    folder, slash, name = title.rpartition("/")
    if len(os.fsencode(name + ending)) > _MOST_NAME_BYTES:
        ending = f"-{content_digest(os.fsencode(name))[:12]}{ending}"
        while len(os.fsencode(name + ending)) > _MOST_NAME_BYTES:
            name = name[:-1]
    return folder + slash + name + ending


class Results:
    def __init__(self, folder: Path, items: list[Item], tell: Callable[[str], None]) -> None:
        self.summary, self._record = folder / SUMMARY_NAME, Record(folder)
        if self.summary.is_file():
            check_output(self.summary, {item.source for item in items})
            if SUMMARY_NAME not in self._record and _is_summary(self.summary):
                self._record.adopt(SUMMARY_NAME)
        self._record.begin([SUMMARY_NAME, *(item.output for item in items)])
        self.items, self._tell = items, tell
        self.n_resumed = 0
        self._facts: dict[Item, dict[str, Any]] = {}

    @property
    def failures(self) -> list[tuple[str, str]]:
        errors = ((item.title, self._facts[item].get("error")) for item in self.items)
        return [(title, error) for title, error in errors if error]

    def resume(self, item: Item, key: str) -> bool:
        """Take over the item's result from an earlier run, if there is one that still holds."""
        facts = self._record.facts_if_done(item.output, key)
        if facts is not None:
            self.n_resumed += 1
            self._finish(item, facts, "already done")
        return facts is not None

    def save(self, item: Item, key: str, result: Result) -> None:
        facts = {"output": item.output, **result.facts}
        try:
            self._record.write(item.output, result.content, key, facts)
        except InputError as error:
            return self.fail(item, str(error))
        except OSError as error:
            if error.errno not in _BAD_NAME:  # a full disk would fail every other file too
                raise
            return self.fail(item, f"Cannot write its result: {error.strerror}. Rename the file.")
        noun = "segment" if item.output.endswith(".png") else "cluster"
        self._finish(item, facts, counted(facts["clusters"], noun))

    def fail(self, item: Item, message: str) -> None:
        self._finish(item, {"error": message}, "failed")

    def write_summary(self) -> None:
        rows = [
            item.about | {name: self._facts[item].get(name) for name in _FACTS}
            for item in self.items
        ]
        cells = [{name: _as_cell(value) for name, value in row.items()} for row in rows]
        self._record.write(SUMMARY_NAME, table_bytes(pd.DataFrame(cells)))

    def _finish(self, item: Item, facts: dict[str, Any], outcome: str) -> None:
        self._facts[item] = facts
        self._tell(f"[{len(self._facts)}/{len(self.items)}] {item.title}: {outcome}")


def _is_summary(path: Path) -> bool:
    """Release 0.3 left the summary out of its record, so one of that time goes by its header."""
    with path.open("rb") as file:
        is_ours = file.readline(1000).endswith(f",{','.join(_FACTS)}\n".encode())
    return is_ours and path.with_name(RECORD_NAME).exists()


def _as_cell(value: object) -> str:
    """A file's name need not be valid Unicode."""
    return "" if value is None else str(value).encode(errors="backslashreplace").decode()
