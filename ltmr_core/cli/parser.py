"""The commands and their help."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from ltmr_core.cli import launcher
from ltmr_core.cli.options import add_method_options, add_reading_options, add_report_options
from ltmr_core.errors import InputError
from ltmr_core.readers.options import FILE_TYPES

_ABOUT = """\
Find the clusters in a table, a graph or a picture, without being told how many there are.
On its own, `ltmr` opens the LTM Rounding Explorer in your browser."""
_EXAMPLES = """\
examples:
  ltmr                                    explore by point and click
  ltmr data.csv                           open a table, a picture or a saved project in the app
  ltmr cluster data.csv -o clusters.csv   add a column `cluster` to a table
  ltmr assign work.ltmr new.csv           put new rows into a project's clusters
  ltmr segment photo.jpg -o labels.png    divide a picture into segments
  ltmr cluster --help                     explain one command"""
_CLUSTER = """\
Find the clusters in a file. The result has the file's rows and columns, plus a last column
`cluster`: 0 is the largest cluster, and -1 marks a row that is left out. No option is
needed. What was understood about the file is printed to standard error; if a guess is
wrong, an option under "reading the file" overrides it.

examples:
  ltmr cluster data.csv -o clusters.csv
  ltmr cluster data.xlsx --columns height,weight --scale standard
  ltmr cluster friends.txt --kind edges
  ltmr cluster parts/ --sample 100000 -o labelled/ --save work.ltmr"""
_ASSIGN = """\
Put new rows into the clusters of a saved project, with its names and edits. Nothing is
fitted again: the rows are prepared as the project's were, and columns are matched by name.
The result has the file's rows and columns, plus `outlier_score`, `cluster_name` and `cluster`.

examples:
  ltmr cluster june.csv --save segments.ltmr -o june-segments.csv
  ltmr assign segments.ltmr july.csv -o july-segments.csv
  ltmr assign segments.ltmr parts/ -o labelled/"""
_SEGMENT = """\
Divide a picture into segments. The result is a PNG in which each pixel's value is the
number of its segment, with a palette that shows each in a colour.

examples:
  ltmr segment photo.jpg -o labels.png --overlay overlay.png
  ltmr segment photo.jpg -o labels.png --marks marks.png
  ltmr segment cells.tif -o labels.png --page 3 --table segments.csv"""
_BATCH = """\
Cluster every table and segment every picture in a folder and its subfolders. A file that
fails does not stop the others. Run the same command again to go on after an interruption.

example:
  ltmr batch measurements -o results"""
_SWEEP = """\
Cluster one file with every combination of the values given, and compare the results in
summary.csv. Run the same command again to go on after an interruption.

example:
  ltmr sweep data.csv -o results --delta 0.05,0.1,0.2 --n-neighbors 10,20"""

_SITE = """\
Write the lessons, the glossary and the samples' boards as web pages, which work from the
folder or on any web host. Only pages of an earlier run are replaced.

example:
  ltmr site -o course"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today could become ambiguous with the next new option.
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(**options, allow_abbrev=False, formatter_class=formatter)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    """`ltmr FILE` has a file where the command would be, which argparse cannot express."""
    words = list(argv)
    for place, word in enumerate(words):
        if word.startswith("-") or (place and words[place - 1] in ("--port", "--host")):
            continue
        if word not in _COMMANDS and (Path(word).suffix or Path(word).exists()):
            words[place] = f"--project={word}"
        break
    return build_parser().parse_args(words)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="ltmr", description=_ABOUT, epilog=_EXAMPLES)
    parser.add_argument("--project", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--version", action="store_true", help="print the version")
    parser.add_argument(
        "--port",
        type=int,
        metavar="N",
        help=f"the app's port (default: the first free one from {launcher.USUAL_PORT})",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--host",
        default=launcher.LOOPBACK,
        metavar="ADDRESS",
        help="where the app listens (default: this machine only; 0.0.0.0 lets your network in)",
    )
    parser.set_defaults(run="serve:run")
    commands = parser.add_subparsers(dest="command", title="commands", metavar="COMMAND")
    for name, (module, operands, summary, description, add_arguments) in _COMMANDS.items():
        usage = f"ltmr {name} {operands} [options]"
        command = commands.add_parser(name, help=summary, description=description, usage=usage)
        command.set_defaults(run=f"{module}:{name}")
        add_arguments(command)
        command.add_argument("-q", "--quiet", action="store_true", help="print only errors")
    return parser


def _add_table(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "file",
        metavar="FILE",
        help=f"{FILE_TYPES}; a folder of pictures, or of Parquet or CSV parts; - is standard input",
    )
    command.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="OUT.csv",
        help="a .csv, .tsv, .xlsx, .parquet or .json file (default: CSV on standard output); "
        "for a folder of parts, a folder",
    )
    _add_force(command)


def _add_save(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--save", type=Path, metavar="WORK.ltmr", help="also save a project, which the app opens"
    )


def _add_force(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--force",
        action="store_true",
        help="replace a project that holds names or edits, or a workbook of several sheets",
    )


def _add_assign(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "project_file", type=Path, metavar="PROJECT", help="from --save, or from Save project"
    )
    _add_table(command)
    _add_workers(command.add_argument_group("a folder of parts"))


def _add_cluster(command: argparse.ArgumentParser) -> None:
    _add_table(command)
    _add_save(command)
    command.add_argument(
        "--describe", action="store_true", help="only say how the file is understood"
    )
    command.add_argument(
        "--describe-clusters",
        action="store_true",
        help="also say what is in each cluster and how stable it is, and list the oddest rows",
    )
    command.add_argument(
        "--outliers",
        action="store_true",
        help="give outliers the cluster -1, cluster the rest, and add a column `outlier_score`",
    )
    command.add_argument(
        "--min-cluster-size", type=int, metavar="N", help="smaller clusters join the nearest"
    )
    _add_confidence(command)
    command.add_argument(
        "--alternatives",
        type=int,
        default=0,
        metavar="N",
        help="add the N next best levels of the hierarchy, as alternative_1, alternative_2, ...",
    )
    add_report_options(command)
    add_method_options(command, tables=True)
    add_reading_options(command)
    parts = command.add_argument_group("a folder of parts")
    parts.add_argument(
        "--sample",
        type=int,
        metavar="N",
        help="fit on N rows drawn from all the parts, then label every row (default: 100000)",
    )
    _add_workers(parts)


def _add_segment(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "image", type=Path, metavar="IMAGE", help="JPEG, PNG, WebP, TIFF, BMP, GIF, AVIF or HEIC"
    )
    command.add_argument(
        "-o", "--output", type=Path, required=True, metavar="LABELS.png", help="the result"
    )
    _add_save(command)
    _add_force(command)
    command.add_argument(
        "--overlay", type=Path, metavar="OVERLAY.png", help="also draw the segments on the picture"
    )
    command.add_argument(
        "--overlay-style",
        choices=("tint", "outlines", "mean"),
        default="tint",
        help="tinted segments (default), their outlines, or their mean colours",
    )
    command.add_argument(
        "--table",
        type=Path,
        metavar="SEGMENTS.csv",
        help="also list each segment's area, centre, mean intensity, diameter and roundness",
    )
    command.add_argument(
        "--marks",
        type=Path,
        metavar="MARKS.png",
        help="a picture of the same size: 0 or black is unmarked, and pixels of one value or "
        "colour end in one segment",
    )
    command.add_argument(
        "--no-spread",
        dest="spread",
        action="store_false",
        help="let the marks change only the segments that they touch",
    )
    command.add_argument(
        "--page", type=int, default=1, metavar="N", help="a TIFF's page, from 1 (default: 1)"
    )
    command.add_argument(
        "--stretch",
        default="auto",
        metavar="HOW",
        help="auto (default) stretches a dim picture between percentiles; none; or the values "
        "that are black and white, such as 200,1500",
    )
    _add_picture_tasks(command)
    add_method_options(command, images=True)


def _add_picture_tasks(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group(
        "the task",
        "By default, things on a plain ground are counted, and other pictures get regions.",
    )
    one = group.add_mutually_exclusive_group()
    for task, text in (
        ("regions", "divide the picture along its outlines"),
        ("count", "find the cells, seeds or coins"),
        ("subject", "write a mask of the main subject; downloads an 88 MB model once"),
    ):
        one.add_argument(f"--{task}", dest="task", action="store_const", const=task, help=text)
    one.add_argument(
        "--together",
        type=Path,
        nargs="*",
        metavar="IMAGE",
        help="segment these pictures too, or else all frames, by one graph and side by side",
    )
    place: dict[str, Any] = {"type": _place, "metavar": "ROW,COLUMN"}
    for flag, text in (("--keep", "is"), ("--drop", "is not")):
        group.add_argument(
            flag,
            action="append",
            default=[],
            help=f"a pixel that {text} part of the subject",
            **place,
        )
    group.add_argument(
        "--threshold",
        type=float,
        metavar="T",
        help="from 0 to 1; lower keeps more of the subject (default: 0.5)",
    )
    group.add_argument(
        "--cutout",
        type=Path,
        metavar="SUBJECT.png",
        help="also write the subject, with a soft edge",
    )
    group.add_argument(
        "--region", dest="corners", nargs="+", help="the corners of the area to count in", **place
    )


def _place(text: str) -> tuple[int, int]:
    if not re.fullmatch(r"\d+,\d+", text):
        raise argparse.ArgumentTypeError(f"give a row and a column, such as 120,45, not {text!r}")
    row, column = map(int, text.split(","))
    return row, column


def _add_batch(command: argparse.ArgumentParser) -> None:
    command.add_argument("folder", type=Path, metavar="FOLDER", help="tables, graphs and pictures")
    _add_job_options(command)
    add_method_options(command, tables=True, images=True)
    add_reading_options(command)


def _add_sweep(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="any file that `ltmr cluster` takes")
    _add_job_options(command)
    add_method_options(command, tables=True, several=True)
    add_reading_options(command)


def _add_site(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "-o", "--output", type=Path, required=True, metavar="DIR", help="a folder for the pages"
    )


def _add_confidence(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--confidence", action="store_true", help="add a column with each row's certainty, 0 to 1"
    )


def _add_job_options(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "-o", "--output", type=Path, required=True, metavar="RESULTS", help="a folder for results"
    )
    _add_confidence(command)
    _add_workers(command)


def _add_workers(command: "argparse._ActionsContainer") -> None:
    where = command.add_mutually_exclusive_group()
    where.add_argument(
        "--workers", type=int, metavar="N", help="processes on this machine (default: one per core)"
    )
    where.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="run on a Dask cluster instead, such as tcp://127.0.0.1:8786",
    )
    command.add_argument(
        "--wait",
        type=float,
        default=60,
        metavar="SECONDS",
        help="stop if the Dask cluster has no workers for this long (default: 60)",
    )


# By name: the module that has the function of that name, the operands, and the help.
_COMMANDS = {
    "cluster": (
        "cluster",
        "FILE [-o OUT.csv]",
        "cluster a table or a graph",
        _CLUSTER,
        _add_cluster,
    ),
    "assign": (
        "cluster",
        "PROJECT FILE [-o OUT.csv]",
        "put new rows into clusters",
        _ASSIGN,
        _add_assign,
    ),
    "segment": ("segment", "IMAGE -o LABELS.png", "segment a picture", _SEGMENT, _add_segment),
    "batch": ("batch", "FOLDER -o RESULTS", "treat every file in a folder", _BATCH, _add_batch),
    "sweep": ("batch", "FILE -o RESULTS", "try a grid of settings on a file", _SWEEP, _add_sweep),
    "site": ("site", "-o DIR", "write the lessons as web pages", _SITE, _add_site),
}
