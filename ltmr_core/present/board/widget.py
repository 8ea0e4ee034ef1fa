"""The board in a notebook. The kernel grants each wish, and sends the parts that changed."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import traitlets
from anywidget import AnyWidget

from ltmr_core.errors import InputError
from ltmr_core.files import write_page
from ltmr_core.present.board.grounds import PointGround
from ltmr_core.present.board.linking import WEB_FOLDER, linked
from ltmr_core.present.board.model import Board
from ltmr_core.present.board.packing import pack
from ltmr_core.present.board.page import web_page
from ltmr_core.study.study import Study

_PARTS = ("ground", "graph", "spectrum", "search", "cuts", "tree", "answer", "beside", "selection")


class BoardWidget(AnyWidget):
    """The live board of a study, for Jupyter and marimo. `Study.board` makes one.

    Attributes
    ----------
    study
        The study as the board's controls have left it.
    selected
        The positions of the rows that were clicked or drawn round.
    """

    study = traitlets.Instance(Study, read_only=True)
    selected = traitlets.Instance(np.ndarray, read_only=True)

    _esm = linked(WEB_FOLDER / "widget.js")
    _css = linked(WEB_FOLDER / "board.css")
    _wishes = traitlets.List(traitlets.Dict()).tag(sync=True)
    _page = traitlets.Bytes().tag(sync=True)

    def __init__(self, study: Study, pinned: Study | None = None) -> None:
        board = Board(study, pinned=None if pinned is None else Board(pinned).pin())
        if pinned is not None and not board.is_pinned:
            raise InputError("The pinned study is of other data. Give one of the same rows.")
        super().__init__()
        self.add_traits(**{f"_{name}": traitlets.Bytes().tag(sync=True) for name in _PARTS})
        self._versions: dict[str, str] = {}
        self._answered = 0
        self._show(board)
        self.observe(self._grant_wishes, "_wishes")

    def save(
        self,
        path: str | PathLike[str],
        *,
        title: str | None = None,
        question: str = "",
        names: bool = False,
        deltas: Sequence[float] | None = None,
        eigenvectors: Sequence[int] | None = None,
        neighbours: Sequence[int] | None = None,
    ) -> None:
        """Write the board as one HTML file, which needs no server and no network.

        It holds only what it draws: the points' places on the map, their row numbers, links,
        eigenvectors and clusters, or a small grey copy of a picture.

        Parameters
        ----------
        path
            It replaces only a web page.
        title, question
            Plain text, shown over the board. The title is by default the name of the data.
        names
            Whether it also holds the names of the points, to show on pointing.
        deltas, eigenvectors, neighbours
            The values of δ, K and the neighbours to offer beside the study's own. Every
            combination is worked out now, so fewer save time.
        """
        if (path := Path(path)).suffix.lower() in (".svg", ".png", ".pdf"):
            raise InputError(
                "save writes a web page, so give a name that ends in .html. For a picture, press "
                "Save on the board, or use study.plot."
            )
        grid: dict[str, Any] = {"deltas": deltas, "eigenvectors": eigenvectors}
        grid["neighbours"] = neighbours
        write_page(path, web_page(self._board, title=title, question=question, names=names, **grid))

    def _grant_wishes(self, _: object) -> None:
        for wish in self._wishes:
            if wish["number"] > self._answered:
                self._answered = wish["number"]
                try:
                    self._show(self._granted(wish))
                except InputError as error:
                    self._show(self._board, notice=str(error))

    def _granted(self, wish: dict[str, Any]) -> Board:
        board = self._board
        ground = board.ground
        if "select" in wish and isinstance(ground, PointGround):
            return replace(board, selection=ground.picked(**wish["select"]))
        if "pin" in wish:
            return replace(board, pinned=board.pin() if wish["pin"] else None)
        return board.with_values(wish.get("set", {}))

    def _show(self, board: Board, notice: str = "") -> None:
        parts = board.parts()
        versions = {name: part.version for name, part in parts.items()}
        changed = {
            name: pack(parts[name].fields()) if name in parts else b""
            for name in _PARTS
            if versions.get(name) != self._versions.get(name)
        }
        changed["page"] = pack(board.page() | {"answered": self._answered, "notice": notice})
        self._board, self._versions = board, versions
        with self.hold_sync():
            for name, packed in changed.items():
                setattr(self, f"_{name}", packed)
        self.set_trait("study", board.study)
        points = np.empty(0, np.intp) if board.selection is None else board.selection
        rows = board.study.dataset.row_numbers[points] - 1 if len(points) else points
        self.set_trait("selected", rows)

    def __repr__(self) -> str:
        return f"<The board of {self.study.name!r}>"
