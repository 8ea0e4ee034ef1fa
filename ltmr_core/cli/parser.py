"""The commands and their help."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from ltmr_core.cli import options
from ltmr_core.cli.launcher import LOOPBACK
from ltmr_core.cli.options import add_options
from ltmr_core.errors import InputError
from ltmr_core.readers.options import FILE_TYPES, IMAGE_TYPES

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
number of its segment, with a palette that shows each in a colour. Unless a task is given,
things on a plain ground are counted, and other pictures get regions.

examples:
  ltmr segment photo.jpg -o labels.png --overlay overlay.png
  ltmr segment photo.jpg -o labels.png --marks marks.png
  ltmr segment cells.tif -o labels.png --page 3 --table segments.csv
  ltmr segment photo.jpg -o mask.png --subject"""
_BATCH = """\
Cluster every table and segment every picture in a folder and its subfolders. A file that
fails does not stop the others. Run the same command again to go on after an interruption.

example:
  ltmr batch measurements -o results"""
_SWEEP = """\
Cluster one file with every combination of the values given, and compare the results in
summary.csv. Run the same command again to go on after an interruption.

example:
  ltmr sweep data.csv -o results --method paper --delta 0.05,0.1,0.2 --n-neighbors 10,20"""
_SITE = """\
Write the lessons, the glossary and the samples' boards as web pages, which work from the
folder or on any web host. Only pages of an earlier run are replaced.

example:
  ltmr site -o course"""
_COMMANDS = {  # their operands, summaries and descriptions
    "cluster": ("FILE [-o OUT.csv]", "cluster a table or a graph", _CLUSTER),
    "assign": ("PROJECT FILE [-o OUT.csv]", "put new rows into clusters", _ASSIGN),
    "segment": ("IMAGE -o LABELS.png", "segment a picture", _SEGMENT),
    "batch": ("FOLDER -o RESULTS", "treat every file in a folder", _BATCH),
    "sweep": ("FILE -o RESULTS", "try a grid of settings on a file", _SWEEP),
    "site": ("-o DIR", "write the lessons as web pages", _SITE),
}
_FILE = f"{FILE_TYPES}; a folder of pictures, or of Parquet or CSV parts; - is standard input"
_READING, _FINDING = "reading the file (each is guessed if left out)", "finding the clusters"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **how: Any) -> None:
        # An abbreviation that works today could become ambiguous with the next new option.
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(**how, allow_abbrev=False, formatter_class=formatter)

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
    add_options(parser, options.APP)
    parser.set_defaults(run="launcher:run", host=LOOPBACK)
    commands = parser.add_subparsers(dest="command", title="commands", metavar="COMMAND")

    def command(name: str, module: str, own: options.Options) -> argparse.ArgumentParser:
        """It is run by the function of its name in `module`."""
        operands, summary, description = _COMMANDS[name]
        usage = f"ltmr {name} {operands} [options]"
        added = commands.add_parser(name, help=summary, description=description, usage=usage)
        added.set_defaults(run=f"{module}:{name}")
        add_options(added, own | {"-q --quiet": "print only errors"})
        return added

    written = options.TABLE_OUTPUT | options.SAVE | options.CONFIDENCE
    cluster = command("cluster", "cluster", written | options.FINDINGS)
    cluster.add_argument("file", metavar="FILE", help=_FILE)
    add_options(cluster.add_argument_group("a report to send"), options.REPORT)
    add_options(cluster.add_argument_group(_FINDING), options.FOR_TABLES)
    add_options(cluster.add_argument_group(_READING), options.READING)
    add_options(cluster.add_argument_group("a folder of parts"), options.SAMPLE | options.WORKERS)

    assign = command("assign", "cluster", options.TABLE_OUTPUT | options.FORCE)
    assign.add_argument("project_file", type=Path, metavar="PROJECT", help="a saved project")
    assign.add_argument("file", metavar="FILE", help=_FILE)
    add_options(assign.add_argument_group("a folder of parts"), options.WORKERS)

    segment = command("segment", "segment", options.SAVE | options.PICTURE)
    segment.add_argument("image", type=Path, metavar="IMAGE", help=IMAGE_TYPES)
    _require_output(segment, "LABELS.png", "the result")
    add_options(segment.add_argument_group("the task"), options.TASKS)
    add_options(segment.add_argument_group(_FINDING), options.FOR_PICTURES)

    batch = command("batch", "batch", options.CONFIDENCE | options.WORKERS)
    batch.add_argument("folder", type=Path, metavar="FOLDER", help="tables, graphs and pictures")
    _require_output(batch, "RESULTS", "a folder for the results")
    add_options(batch.add_argument_group(_FINDING), options.FOR_BOTH)
    add_options(batch.add_argument_group(_READING), options.READING)

    sweep = command("sweep", "batch", options.CONFIDENCE | options.WORKERS)
    sweep.add_argument("file", metavar="FILE", help="any file that `ltmr cluster` takes")
    _require_output(sweep, "RESULTS", "a folder for the results")
    grid = sweep.add_argument_group(_FINDING, "Each takes one value or several: 10,20,30")
    add_options(grid, options.FOR_TABLES, several=True)
    add_options(sweep.add_argument_group(_READING), options.READING)

    _require_output(command("site", "site", {}), "DIR", "a folder for the pages")
    return parser


def _require_output(command: argparse.ArgumentParser, placeholder: str, text: str) -> None:
    command.add_argument("-o", "--output", type=Path, required=True, metavar=placeholder, help=text)
