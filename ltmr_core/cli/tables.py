"""Where a command's table comes from, and where the labelled one goes."""

import os
import re
import sys
import zipfile
from contextlib import suppress
from pathlib import Path

import pandas as pd

from ltmr_core.cli.console import write_output
from ltmr_core.errors import InputError
from ltmr_core.files import check_output, start_of, write_whole
from ltmr_core.readers.unpacking import cell_ranger_files, read_stream
from ltmr_core.readers.writing import output_format, table_pieces
from ltmr_core.study.in_memory import file_of
from ltmr_core.study.project_file import is_project
from ltmr_core.study.sources import File
from ltmr_core.wording import quoted

_SHEET = re.compile(r"xl/(work|chart)sheets/[^/]+")


def input_file(name: str) -> File:
    if name == "-":
        return File("Standard input", read_stream(sys.stdin.buffer), origin="memory")
    return file_of(name)


class Output:
    """A file, or standard output. A place that cannot be used is refused before the work."""

    def __init__(self, path: Path | None, *inputs: str | Path, force: bool) -> None:
        self.path = None if path == Path("-") else path
        self.inputs = [Path("/dev/stdin" if name == "-" else name) for name in inputs]
        for folder in [source for source in self.inputs if source.is_dir()]:
            self.inputs += [folder / name for name in cell_ranger_files(os.listdir(folder))]
        self._suffix = output_format(self.path) if self.path else ".csv"
        if self.path:
            check_output(self.path, self.inputs)
            if not force:
                _check_is_one_table(self.path)
        else:
            for source in self.inputs:
                _check_redirect(source)

    def write(self, frame: pd.DataFrame) -> None:
        if self.path:
            write_whole(self.path, table_pieces(frame, self._suffix), self.inputs)
        else:
            for piece in table_pieces(frame):
                write_output(piece)


def _check_is_one_table(path: Path) -> None:
    """The user named a table to replace, and not all else that such a file may hold."""
    if is_project(start_of(path)):
        what = "a project"
    elif path.is_file() and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as book:
            n_sheets = sum(bool(_SHEET.fullmatch(name)) for name in book.namelist())
        if n_sheets < 2:
            return
        what = f"a workbook of {n_sheets} sheets"
    else:
        return
    raise InputError(
        f"{quoted(path, 200)} is {what}, which one table would replace. "
        "Choose another name, or add --force."
    )


def _check_redirect(source: Path) -> None:
    """`>> data.csv` would add the result to its own input."""
    with suppress(OSError):
        if source.is_file() and os.path.samestat(source.stat(), os.fstat(sys.stdout.fileno())):
            raise InputError("The output is redirected to the input file. Choose another file.")
