"""The board as one web page that needs no server, with its answers worked out on a grid."""

import base64
import gzip
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from html import escape
from itertools import product
from typing import Any

from ltmr_core.present.board.grounds import PointGround
from ltmr_core.present.board.linking import WEB_FOLDER, linked
from ltmr_core.present.board.model import MAIN_METHODS, Board
from ltmr_core.present.board.packing import Fields, pack
from ltmr_core.present.explanations import CRITERIA
from ltmr_core.progress import report
from ltmr_core.study.study import Study

HOLDS = (
    "The page holds only what it draws: where each point lies on the map, its row number, links, "
    "eigenvectors and clusters, or a small grey copy of a picture. A map of one or two columns "
    "shows their values. It holds no other column."
)
HOLDS_NAMES = "It also holds the name of each point."
MOST_SAVED = 2_000  # points

_DELTAS = (0.02, *(step / 20 for step in range(1, 20)))
_EIGENVECTORS = (10, 20, 40)
_FEW_DELTAS, _FEW_EIGENVECTORS = (0.05, 0.1, 0.2, 0.3, 0.5), (20,)  # for many points
_SHARED = ("title", "noun", "group", "nPoints", "hints", "palette")  # by all the boards of a page
_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; \
script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">
<meta name="generator" content="LTM Rounding Explorer">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>{styles}</style>
<body>
<noscript>This board is drawn by JavaScript, which is switched off.</noscript>
<script type="application/gzip" id="boards">{boards}</script>
<script type="module">{script}</script>
"""


def web_page(
    study: Study | Board,
    *,
    title: str | None = None,
    question: str = "",
    names: bool = False,
    deltas: Sequence[float] | None = None,
    eigenvectors: Sequence[int] | None = None,
    neighbours: Sequence[int] | None = None,
) -> str:
    """The whole file, for a study or a board. `BoardWidget.save` describes the parameters."""
    first = _first_board(study if isinstance(study, Board) else Board(study), names)
    offered = _grid_of(first, deltas, eigenvectors, neighbours)
    page, parts, boards = first.page(), {}, []

    def stored(board: Board) -> dict[str, str]:
        own = board.parts()
        parts.update({p.version: p.fields() for p in own.values() if p.version not in parts})
        return {name: part.version for name, part in own.items()}

    plain = replace(first, study=replace(first.study, q=None), pinned=None)
    for settings, board in _boards_on(offered, plain):
        own = {name: value for name, value in board.page(offered).items() if name not in _SHARED}
        own["offers"] = [offer for offer in own["offers"] if _is_on_grid(offer["values"], offered)]
        boards.append({"settings": settings, "page": own, "versions": stored(board)})
    title = page["title"] if title is None else str(title)
    words = {"title": title, "question": str(question), "holds": f"{HOLDS} {HOLDS_NAMES * names}"}
    content = {
        "boards": boards,
        "shared": {name: page[name] for name in _SHARED} | words,
        "first": page["values"] | ({} if "choice" in first.steps else {"held": None}),
        "pinned": stored(first)["beside"] if first.is_pinned else None,
        "parts": parts,
    }
    return _PAGE.format(
        title=escape(title),
        styles=linked(WEB_FOLDER / "page.css"),
        boards=base64.b64encode(gzip.compress(pack(content), 6, mtime=0)).decode(),
        script=linked(WEB_FOLDER / "page.js"),
    )


def _first_board(board: Board, names: bool) -> Board:
    """On one graph for every method, and with no more of the data than is to be saved."""
    ground, study = board.ground, board.study
    board = replace(board, selection=None, is_presenting=False, most_drawn=MOST_SAVED)
    if not isinstance(ground, PointGround):
        return board
    if study.result.chosen_q and board.method not in CRITERIA:  # a q's classes are the paper's
        study = replace(study, own_settings=replace(study.own_settings, method="paper"))
    view = ground.view if names else replace(ground.view, names=None)
    is_named = study.is_similarity_named or bool(ground.similarities)
    return replace(board, study=replace(study, is_similarity_named=is_named), view=view)


def _grid_of(
    board: Board,
    deltas: Sequence[float] | None,
    eigenvectors: Sequence[int] | None,
    neighbours: Sequence[int] | None,
) -> dict[str, list[Any]]:
    """The values that each control is to offer. The board's own are always among them."""
    graph, acting = board.analysis.graph, board.ground.acting
    is_large = graph.n_points > MOST_SAVED
    if neighbours is None and graph.n_neighbors:
        neighbours = [2 * graph.n_neighbors, *[max(1, graph.n_neighbors // 2)] * (not is_large)]
        neighbours = [count for count in neighbours if count < graph.n_nodes]
    if eigenvectors is None:
        eigenvectors = _FEW_EIGENVECTORS if is_large else _EIGENVECTORS
    asked: dict[str, Sequence[Any]] = {
        "n_neighbors": (neighbours or ()) if "n_neighbors" in acting else (),
        "n_eigenvectors": sorted(eigenvectors, reverse=True),  # the smaller come from the larger
        "delta": (_FEW_DELTAS if is_large else _DELTAS) if deltas is None else deltas,
        "method": list(MAIN_METHODS) if "method" in acting else (),
    }
    return {name: list(dict.fromkeys([*more, board.values[name]])) for name, more in asked.items()}


def _boards_on(offered: Mapping[str, list[Any]], first: Board) -> Iterator[tuple[Fields, Board]]:
    """One for each choice of the settings that act under its method, with those settings."""
    acting = {
        method: {"method"} | first.with_values({"method": method}).ground.acting
        for method in offered["method"]
    }
    grid = [dict(zip(offered, values, strict=True)) for values in product(*offered.values())]
    own = [{n: one[n] for n in offered if n in acting[one["method"]]} for one in grid]
    distinct = list({tuple(settings.items()): settings for settings in own}.values())
    for number, settings in enumerate(distinct):
        report("Working out the page's answers", number / len(distinct))
        yield settings, first.with_values(settings)


def _is_on_grid(values: Fields, offered: Mapping[str, list[Any]]) -> bool:
    return all(
        name == "similarity" or value in offered.get(name, ()) for name, value in values.items()
    )
