"""One table's way through a command: read, fitted, saved, and written with its clusters."""

import os
import re
import sys
import zipfile
from argparse import Namespace
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from ltmr_core.cache import Cache
from ltmr_core.cli.console import say, showing_stages, write_output
from ltmr_core.cli.findings import describe_result, mention_outliers
from ltmr_core.cli.options import read_options
from ltmr_core.errors import InputError
from ltmr_core.features.describing import describe
from ltmr_core.files import check_output, start_of, write_page, write_whole
from ltmr_core.readers.options import File
from ltmr_core.readers.unpacking import cell_ranger_files, read_stream
from ltmr_core.readers.writing import output_format, table_pieces
from ltmr_core.study.project_file import check_project_path, is_project, read_project
from ltmr_core.study.saving import study_of
from ltmr_core.study.study import Study, new_study
from ltmr_core.wording import quoted

_SHEET = re.compile(r"xl/(work|chart)sheets/[^/]+")


def input_file(name: str) -> File:
    if name == "-":
        return File("Standard input", read_stream(sys.stdin.buffer))
    return File.of(name)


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


def read_study(file: File, arguments: Namespace, settings: dict[str, Any]) -> Study:
    with showing_stages(quiet=arguments.quiet):
        study = new_study(file, settings, read_options(arguments))
        read = study.whole_dataset
    if not arguments.quiet:
        for line in (*describe(read), *(f"Note: {remark}" for remark in read.remarks)):
            say(line)
    return study


def fit_and_save(study: Study, arguments: Namespace) -> Study:
    study = study.with_settings(min_cluster_size=arguments.min_cluster_size)
    if arguments.outliers:
        study = study.without_outliers()
    with showing_stages(quiet=arguments.quiet):
        _ = study.result.outcome
    if not arguments.quiet:
        describe_result(study)
        if not arguments.describe_clusters:
            mention_outliers(study)
    if arguments.save:
        study.save(arguments.save)
    if arguments.report:
        from ltmr_core.present.report import html_report  # Plotly is slow to load

        with showing_stages(quiet=arguments.quiet):
            page = html_report(
                study,
                title=arguments.report_title,
                stages=arguments.report_stages,
                columns=arguments.report_columns,
            )
        write_page(arguments.report, page)
    return study


def check_report(arguments: Namespace, inputs: Iterable[Path]) -> None:
    if arguments.report is None:
        if arguments.report_title or arguments.report_columns or arguments.report_stages:
            raise InputError("No report is asked for. Add --report REPORT.html.")
        return
    check_output(arguments.report, inputs)
    others = [path.resolve() for path in (arguments.output, arguments.save) if path]
    if arguments.report.resolve() in others:
        raise InputError("--report names the file of -o or --save. Give it a name of its own.")


def check_save(arguments: Namespace, inputs: Iterable[Path]) -> None:
    if arguments.save is None:
        return
    check_output(arguments.save, inputs)
    if arguments.output and arguments.save.resolve() == arguments.output.resolve():
        raise InputError("--save and -o name the same file. Give the project a name of its own.")
    check_project_path(arguments.save)
    if start_of(arguments.save) and not arguments.force and _holds_work(arguments.save):
        raise InputError(
            f"The project {quoted(arguments.save, 200)} holds names, edits or choices that would "
            "be lost. Choose another name for --save, or add --force to replace it."
        )


def _holds_work(path: Path) -> bool:
    """Anything that a person did after the fit. A project that does not open may hold some."""
    try:
        study = study_of(read_project(path), Cache())
    except InputError:
        return True
    return bool(study.has_edits or study.level or study.q)
