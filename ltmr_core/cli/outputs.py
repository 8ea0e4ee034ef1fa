"""The files that a command names for its results. A bad place is refused before the work."""

import os
import re
import sys
import zipfile
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

import pandas as pd

from ltmr_core.cache import Cache
from ltmr_core.cli.console import write_output
from ltmr_core.errors import InputError
from ltmr_core.files import check_output, check_page_path, start_of, write_whole
from ltmr_core.readers.unpacking import cell_ranger_files
from ltmr_core.readers.writing import output_format, table_pieces
from ltmr_core.study.project_file import check_project_path, is_project, read_project
from ltmr_core.study.saving import study_of
from ltmr_core.wording import quoted

STANDARD_OUTPUT = (None, Path("-"))
_SHEET = re.compile(r"xl/(work|chart)sheets/[^/]+")


def check_outputs(arguments: Namespace, inputs: list[Path], *outputs: Path | None) -> None:
    """`outputs`, and the project and the report, if the command takes them."""
    save, report = (getattr(arguments, name, None) for name in ("save", "report"))
    paths = [path for path in (*outputs, save, report) if path]
    for path in paths:
        check_output(path, inputs)
    places = [path.resolve() for path in (*paths, arguments.output) if path]
    if len(set(places)) < len(places) - (arguments.output in outputs):
        raise InputError("Two of the results name the same file. Give each a name of its own.")
    if report:
        check_page_path(report)
    elif any(value for name, value in vars(arguments).items() if name.startswith("report_")):
        raise InputError("No report is asked for. Add --report REPORT.html.")
    if save:
        check_project_path(save)
    if save and start_of(save) and not arguments.force and _holds_work(save):
        raise InputError(
            f"The project {quoted(save, 200)} holds names, edits or choices that would "
            "be lost. Choose another name for --save, or add --force to replace it."
        )
    for path in outputs:
        if path and not arguments.force and (what := _more_than_one_result(path)):
            raise InputError(
                f"{quoted(path, 200)} is {what}, which one result would replace. "
                "Choose another name, or add --force."
            )


def check_table_output(arguments: Namespace, *inputs: Path) -> None:
    """For the commands that take a FILE, and write one table."""
    source = Path("/dev/stdin" if arguments.file == "-" else arguments.file)
    names = cell_ranger_files(os.listdir(source)) if source.is_dir() else []
    sources = [source, *inputs, *(source / name for name in names)]
    if arguments.output not in STANDARD_OUTPUT:
        output_format(arguments.output)
        return check_outputs(arguments, sources, arguments.output)
    check_outputs(arguments, sources)
    for path in filter(Path.is_file, sources):  # `>> data.csv` would add the result to its input
        with suppress(OSError):
            if os.path.samestat(path.stat(), os.fstat(sys.stdout.fileno())):
                raise InputError("The output is redirected to the input file. Choose another file.")


def write_table(frame: pd.DataFrame, path: Path) -> None:
    if path in STANDARD_OUTPUT:
        for piece in table_pieces([frame], ".csv"):
            write_output(piece)
    else:
        write_whole(path, table_pieces([frame], output_format(path)))


def _more_than_one_result(path: Path) -> str | None:
    if is_project(start_of(path)):
        return "a project"
    if not (path.is_file() and zipfile.is_zipfile(path)):
        return None
    with zipfile.ZipFile(path) as book:
        n_sheets = sum(bool(_SHEET.fullmatch(name)) for name in book.namelist())
    return f"a workbook of {n_sheets} sheets" if n_sheets > 1 else None


def _holds_work(path: Path) -> bool:
    """Anything that a person did after the fit. A project that does not open may hold some."""
    try:
        study = study_of(read_project(path), Cache())
    except InputError:
        return True
    return bool(study.has_edits or study.level or study.q)
