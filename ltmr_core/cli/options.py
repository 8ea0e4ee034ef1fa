"""Every option of the commands, as `--help` shows it: its flags, its value, and what it does.

The value's placeholder says how it is parsed. An option is named after the field that it sets, and
is None unless given, so that `Settings`, `ImageSettings` and `ReadOptions` alone hold the defaults.
"""

import argparse
import csv
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

from ltmr_core.models.catalogue import ENGLISH, MULTILINGUAL, VISION
from ltmr_core.readers.options import KINDS, MISSING, SCALES, SEPARATORS, TREATMENTS
from ltmr_core.settings import METHODS, SIMILARITIES, Settings

Options = dict[str, str]

_RIVALS = [name for name in METHODS if name not in ("refined", "containment", "paper")]
_SIMILARITY = "--similarity NAME"

APP = {
    "--version": "print the version",
    "--port N": "the app's port (default: the first free one from 8501)",
    "--no-browser": "do not open a browser",
    "--host ADDRESS": "where the app listens (default: this machine; 0.0.0.0 lets your network in)",
}
TABLE_OUTPUT = {
    "-o --output OUT.csv": "a .csv, .tsv, .xlsx, .parquet or .json file (default: CSV on standard "
    "output); for a folder of parts, a folder",
}
FORCE = {"--force": "replace a project that holds names or edits, or a workbook of several sheets"}
SAVE = {"--save WORK.ltmr": "also save a project, which the app opens"} | FORCE
CONFIDENCE = {"--confidence": "add a column with each row's certainty, 0 to 1"}
FINDINGS = {
    "--describe": "only say how the file is understood",
    "--describe-clusters": "also say what is in each cluster and how stable it is, and list the "
    "oddest rows",
    "--outliers": "give outliers the cluster -1, cluster the rest, and add `outlier_score`",
    "--min-cluster-size N": "smaller clusters join the nearest",
    "--alternatives N": "add the hierarchy's N next best levels, as alternative_1, and so on",
}
REPORT = {
    "--report REPORT.html": "also write one web page on the clusters. It holds values only of the "
    "columns that were clustered or added",
    "--report-title TEXT": "its title",
    "--report-columns A,B": "columns to add, such as the rows' names",
    "--report-stages": "add an appendix on the method's stages",
}
METHOD = {
    "--method NAME": "refined (default); containment; paper, as published; or a rival: "
    + ", ".join(_RIVALS),
    "-K --n-eigenvectors K": "the eigenvectors to look at, from 4; raise it if you expect very "
    f"many clusters (default: {Settings.n_eigenvectors})",
    "--delta δ": "how far from zero an eigenvector must be to count, between 0 and 1 "
    f"(default: {Settings.delta})",
    "--random-state --seed N": "the same seed gives the same result (default: 0)",
}
FOR_TABLES = METHOD | {
    "--n-clusters N": "the number of clusters, if you know it (default: found)",
    _SIMILARITY: "what counts as alike: "
    + "; ".join(f"{name} {each.summary}" for name, each in SIMILARITIES.items()),
    "--n-neighbors N|auto": "the nearest points that each is linked to; more gives fewer, broader "
    "clusters (default: auto)",
    "--sigma σ": "the reach of the gaussian similarity (default: from the data)",
    "--epsilon ε": "that of the epsilon similarity (default: from the data)",
    "--laplacian NAME": "random-walk (default), symmetric or unnormalized",
    "--metric NAME": "euclidean (default), manhattan, chebyshev, cosine, correlation",
    "--solver NAME": "auto (default) may approximate on large data; exact does not",
}
FOR_PICTURES = METHOD | {
    "--n-segments N": "the number of segments (default: found)",
    "--thing-size PIXELS": "the usual width of the cells or seeds to find (default: measured)",
    _SIMILARITY: "for pictures, auto (default) takes things or contour; things finds cells, seeds "
    "or coins on a plain ground; contour follows learned outlines; objects adds a vision model, "
    f"and the first time DOWNLOADS {VISION.download}; gradient uses nothing learned; colour "
    "follows only colour",
}
FOR_BOTH = FOR_TABLES | FOR_PICTURES
FOR_BOTH[_SIMILARITY] = f"{FOR_TABLES[_SIMILARITY]}; {FOR_PICTURES[_SIMILARITY]}"
READING = {
    "--columns A,B": "the columns to cluster on, by name or by position from 1",
    "--exclude A,B": "columns to leave out",
    "--outcome NAME": "a column to leave out, and to compare the clusters on",
    "--label-column NAME": "known classes, to score the clusters against",
    "--name-column NAME": "the rows' names, which are not clustered on",
    f"--scale {{{','.join(SCALES)}}}": "auto (default) prepares each column as suits it; none "
    "takes the numbers as they are",
    "--treat COLUMN=HOW": f"a column's kind, or how to scale it: {', '.join(TREATMENTS)}",
    "--weights COLUMN=N": "how much a column counts, where 1 is in full (default: what it tells)",
    f"--missing {{{','.join(MISSING)}}}": "fill (default) puts the column's median in each gap; "
    "skip leaves such rows unassigned; auto fills if over a twentieth of the rows have gaps; "
    "stretch brings series to one length",
    f"--kind {{{','.join(KINDS)}}}": "a point in each row, an edge in each row, or a square matrix",
    "--embed": "cluster texts by meaning, or a folder of pictures; the first time, this DOWNLOADS "
    f"{ENGLISH.download}, or {VISION.download}",
    "--model NAME": "a model's folder, or its name on Hugging Face, such as "
    f"{MULTILINGUAL.short_name} for texts that are not English; implies --embed",
    "--stop-words A,B": "words or phrases to take out of texts, beside the usual ones",
    "--distances YES/NO": "whether an edge list's numbers are distances, and not strengths",
    "--directed": "group the nodes whose edges point to, and come from, the same nodes",
    "--bipartite YES/NO": "whether an edge list's two columns name different kinds of node",
    "--sheet NAME": "the sheet, or the variable of a MATLAB or .npz file",
    "--transpose": "the samples are the columns, not the rows",
    "--header YES/NO": "whether the first row is names",
    "--skip-rows N": "lines above the table",
    "--separator SEP": f"{', '.join(SEPARATORS)}, or any one character",
    "--decimal MARK": "the decimal mark: . or ,",
    "--encoding NAME": "such as utf-8, utf-16, cp1252 or shift_jis",
}
PICTURE = {
    "--overlay OVERLAY.png": "also draw the segments on the picture",
    "--overlay-style {tint,outlines,mean}": "tinted segments (default), outlines, or mean colours",
    "--table SEGMENTS.csv": "also list each segment's area, centre, mean intensity, diameter and "
    "roundness",
    "--marks MARKS.png": "a picture of the same size: 0 or black is unmarked, and pixels of one "
    "value or colour end in one segment",
    "--no-spread": "let the marks change only the segments that they touch",
    "--page N": "a TIFF's page, from 1 (default: 1)",
    "--stretch HOW": "auto (default) stretches a dim picture between percentiles; none; or the "
    "values that are black and white, such as 200,1500",
}
TASKS = {
    "--regions": "divide the picture along its outlines",
    "--count": "find the cells, seeds or coins",
    "--subject": "write a mask of the main subject; downloads an 88 MB model once",
    "--together IMAGE": "segment these pictures too, or else all frames, by one graph and side by "
    "side; downloads the same model",
    "--keep ROW,COLUMN": "a pixel that is part of the subject",
    "--drop ROW,COLUMN": "a pixel that is not",
    "--threshold T": "from 0 to 1; lower keeps more of the subject (default: 0.5)",
    "--cutout SUBJECT.png": "also write the subject, with a soft edge",
    "--region ROW,COLUMN": "the corners of the area to count in",
}
SAMPLE = {"--sample N": "fit on N rows of all the parts, then label every row (default: 100000)"}
WORKERS = {
    "--workers N": "processes on this machine (default: one per core)",
    "--scheduler ADDRESS": "run on a Dask cluster instead, such as tcp://127.0.0.1:8786",
    "--wait SECONDS": "stop if the Dask cluster has no workers for this long (default: 60)",
}


def add_options(group: Any, options: Options, *, several: bool = False) -> None:
    """With `several`, each option takes any number of values, and gives a list of lists."""
    for usage, text in options.items():
        flags = [word for word in usage.split() if word.startswith("-")]
        how = _parsing(usage.rpartition(flags[-1])[2].strip())
        if several:
            how |= {"type": _list_of(how["type"]), "nargs": "+", "action": "extend"}
        group.add_argument(*flags, help=text, **how)


def _parsing(placeholder: str) -> dict[str, Any]:
    if placeholder in ("", "YES/NO"):
        return {"action": argparse.BooleanOptionalAction if placeholder else "store_true"}
    if placeholder.startswith("{"):
        return {"choices": placeholder.strip("{}").split(",")}
    lists: dict[str, dict[str, Any]] = {
        "A,B": {"type": _list_of(str)},
        "COLUMN=HOW": {"type": _list_of(_treatment)},
        "COLUMN=N": {"type": _list_of(_weight)},
        "ROW,COLUMN": {"type": _place, "nargs": "+"},
        "IMAGE": {"type": Path, "nargs": "*"},
    }
    if placeholder in lists:
        return {"metavar": placeholder, "action": "extend", **lists[placeholder]}
    kinds: dict[str, Any] = {"N": int, "K": int, "N|auto": _count_or_auto}
    kinds |= dict.fromkeys(("δ", "σ", "ε", "T", "PIXELS", "SECONDS"), float)
    other = Path if "." in placeholder else str
    return {"metavar": placeholder, "type": kinds.get(placeholder, other)}


def given(arguments: argparse.Namespace, target: type) -> dict[str, Any]:
    """The fields of the dataclass `target` that the user set."""
    values = {field.name: getattr(arguments, field.name, None) for field in fields(target)}
    return {name: value for name, value in values.items() if value is not None}


def _count_or_auto(text: str) -> int | str:
    if not (text == "auto" or text.removeprefix("-").isdecimal()):
        raise argparse.ArgumentTypeError(f"give a whole number or auto, not {text!r}")
    return text if text == "auto" else int(text)


def _treatment(text: str) -> tuple[str, str]:
    column, equals, how = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"write it as COLUMN=HOW, such as {text}=log")
    return column, how


def _weight(text: str) -> tuple[str, float]:
    column, _, weight = text.rpartition("=")
    with suppress(ValueError):
        if column:
            return column, float(weight)
    raise argparse.ArgumentTypeError(f"write {text} as COLUMN=N, such as income=3")


def _place(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r"\d+,\d+", text):
        raise argparse.ArgumentTypeError(f"give a row and a column, such as 120,45, not {text!r}")
    return tuple(map(int, text.split(",")))


def _list_of(kind: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    def parse(text: str) -> list[Any]:
        items = next(csv.reader([text.replace("\n", " ")], skipinitialspace=True))
        if not any(items):
            raise ValueError(text)
        return [kind(item) for item in items if item]

    parse.__name__ = kind.__name__  # argparse names it in its message
    return parse
