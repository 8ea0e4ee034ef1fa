"""Options that several commands share. Each is named after the field that it sets."""

import argparse
import csv
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

from ltmr_core.models.catalogue import ENGLISH, MULTILINGUAL, VISION
from ltmr_core.readers.options import KINDS, MISSING, SCALES, SEPARATORS, TREATMENTS, ReadOptions
from ltmr_core.settings import METHODS, SIMILARITIES, Settings

_TABLE_SIMILARITIES = "; ".join(f"{name} {each.summary}" for name, each in SIMILARITIES.items())
_IMAGE_SIMILARITIES = (
    "for pictures, auto (default) takes things or contour; things finds cells, seeds or coins on "
    "a plain ground; contour follows learned outlines; objects adds a vision model, and "
    "DOWNLOADS facebook/dinov2-small (88 MB) from Hugging Face the first time; gradient uses "
    "nothing learned; colour follows only colour"
)


def add_method_options(
    command: argparse.ArgumentParser,
    *,
    tables: bool = False,
    images: bool = False,
    several: bool = False,
) -> None:
    """Their default is None, so that `Settings` and `ImageSettings` alone hold the defaults."""
    group = command.add_argument_group(
        "finding the clusters", "Each takes one value or several: 10,20,30" if several else None
    )

    def add(flags: str, kind: Callable[[str], Any], metavar: str, text: str) -> None:
        many: dict[str, Any] = {"type": _list_of(kind), "nargs": "+", "action": "extend"}
        how = many if several else {"type": kind}
        group.add_argument(*flags.split(), metavar=metavar, help=text, **how)

    rivals = ", ".join(name for name in METHODS if name not in ("refined", "containment", "paper"))
    similarities = "; ".join([_TABLE_SIMILARITIES] * tables + [_IMAGE_SIMILARITIES] * images)
    add(
        "--method",
        str,
        "NAME",
        f"refined (default); containment; paper, as published; or a rival: {rivals}",
    )
    if tables:
        add("--n-clusters", int, "N", "the number of clusters, if you know it (default: found)")
    if images:
        add("--n-segments", int, "N", "the number of segments (default: found)")
        add(
            "--thing-size",
            float,
            "PIXELS",
            "the usual width of the things to find, such as cells or seeds (default: measured)",
        )
    add("--similarity", str, "NAME", f"what counts as alike: {similarities}")
    if tables:
        add(
            "--n-neighbors",
            _count_or_auto,
            "N",
            "the nearest points that each is linked to; more gives fewer, broader clusters "
            "(default: auto)",
        )
        add("--sigma", float, "σ", "the reach of the gaussian similarity (default: from the data)")
        add("--epsilon", float, "ε", "that of the epsilon similarity (default: from the data)")
        add("--laplacian", str, "NAME", "random-walk (default), symmetric or unnormalized")
        add(
            "--metric",
            str,
            "NAME",
            "euclidean (default), manhattan, chebyshev, cosine, correlation",
        )
        add("--solver", str, "NAME", "auto (default) may approximate on large data; exact does not")
    add(
        "-K --n-eigenvectors",
        int,
        "K",
        "the eigenvectors to look at, from 4; raise it if you expect very many clusters"
        + f" (default: {Settings.n_eigenvectors})" * tables,
    )
    add(
        "--delta",
        float,
        "δ",
        "how far from zero an eigenvector must be to count, between 0 and 1"
        + f" (default: {Settings.delta})" * tables,
    )
    add("--random-state --seed", int, "N", "the same seed gives the same result (default: 0)")


def add_report_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group(
        "a report to send", "It holds values only of the columns that were clustered or added."
    ).add_argument
    add(
        "--report", type=Path, metavar="REPORT.html", help="also write one web page on the clusters"
    )
    add("--report-title", metavar="TEXT", help="its title")
    names: dict[str, Any] = {"type": _list_of(str), "action": "extend", "metavar": "A,B"}
    add("--report-columns", **names, default=[], help="columns to add, such as the rows' names")
    add("--report-stages", action="store_true", help="add an appendix on the method's stages")


def add_reading_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group(
        "reading the file", "Each is guessed if left out."
    ).add_argument
    names: dict[str, Any] = {"type": _list_of(str), "action": "append", "metavar": "A,B"}
    add("--columns", **names, help="the columns to cluster on, by name or by position from 1")
    add("--exclude", **names, help="columns to leave out")
    add("--outcome", metavar="NAME", help="a column to leave out, and to compare the clusters on")
    add("--label-column", metavar="NAME", help="known classes, to score the clusters against")
    add("--name-column", metavar="NAME", help="the rows' names, which are not clustered on")
    add(
        "--scale",
        choices=SCALES,
        help="auto (default) prepares each column as suits it; none takes the numbers as they are",
    )
    add(
        "--treat",
        type=_list_of(_treatment),
        action="append",
        metavar="COLUMN=HOW",
        help=f"a column's kind, or how to scale it: {', '.join(TREATMENTS)}",
    )
    add(
        "--weights",
        type=_list_of(_weight),
        action="append",
        metavar="COLUMN=N",
        help="how much a column counts, where 1 is in full; by default, as much as it tells",
    )
    add(
        "--missing",
        choices=MISSING,
        help="fill (default) puts the column's median in each gap; skip leaves such rows "
        "unassigned; auto fills if over a twentieth of the rows have gaps; "
        "stretch brings series to one length",
    )
    add(
        "--kind", choices=KINDS, help="a point in each row, an edge in each row, or a square matrix"
    )
    add(
        "--embed",
        action="store_true",
        help=f"cluster texts by meaning, or a folder of pictures; the first time, this DOWNLOADS "
        f"{ENGLISH.download}, or {VISION.download}",
    )
    add(
        "--model",
        metavar="NAME",
        help=f"a model's folder, or its name on Hugging Face, such as {MULTILINGUAL.short_name} "
        "for texts that are not English; implies --embed",
    )
    add(
        "--stop-words",
        **names,
        help="words or phrases to take out of texts, beside the usual ones",
    )
    add(
        "--distances",
        action=argparse.BooleanOptionalAction,
        help="whether an edge list's numbers are distances, and not strengths",
    )
    add(
        "--directed",
        action="store_true",
        help="group the nodes whose edges point to, and come from, the same nodes",
    )
    add(
        "--bipartite",
        action=argparse.BooleanOptionalAction,
        help="whether an edge list's two columns name different kinds of node",
    )
    add("--sheet", metavar="NAME", help="the sheet, or the variable of a MATLAB or .npz file")
    add("--transpose", action="store_true", help="the samples are the columns, not the rows")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row is names")
    add("--skip-rows", type=int, metavar="N", help="lines above the table")
    add("--separator", metavar="SEP", help=f"{', '.join(SEPARATORS)}, or any one character")
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="such as utf-8, utf-16, cp1252 or shift_jis")


def given(arguments: argparse.Namespace, target: type) -> dict[str, Any]:
    """The fields of the dataclass `target` that the user set, with lists of lists joined."""
    values = {field.name: getattr(arguments, field.name, None) for field in fields(target)}
    return {
        name: [item for part in value for item in part] if isinstance(value, list) else value
        for name, value in values.items()
        if value is not None
    }


def read_options(arguments: argparse.Namespace) -> ReadOptions:
    return ReadOptions(**given(arguments, ReadOptions))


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


def _list_of(kind: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    def parse(text: str) -> list[Any]:
        items = next(csv.reader([text.replace("\n", " ")], skipinitialspace=True))
        if not any(items):
            raise ValueError(text)
        return [kind(item) for item in items if item]

    parse.__name__ = kind.__name__  # argparse names it in its message
    return parse
