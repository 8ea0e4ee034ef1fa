"""A study for a program: how to get one, and its tables, figures and report.

What draws or describes is slow to load, so each is imported when it is used.
"""

import atexit
import subprocess
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import fields
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from ltmr_core.cache import Cache
from ltmr_core.errors import InputError
from ltmr_core.study import study as plain
from ltmr_core.study.project_file import SUFFIX, read_project
from ltmr_core.study.saving import study_of
from ltmr_core.study.sources import source_of

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

    from ltmr_core.present.board.widget import BoardWidget
    from ltmr_core.present.changes import Comparison


class Study(plain.Study):
    """Data, its preparation, the settings and the edits. Every action gives a new study.

    `cluster` and `open_study` make one. docs/python.md lists the public names.
    """

    @property
    def clusters(self) -> "pd.DataFrame":
        """A row for each cluster, under its number; of a picture, each segment's measurements."""
        if self.is_picture:
            return self.segments.table
        from ltmr_core.present.tables import cluster_table

        return cluster_table(self).set_index("cluster")

    def plot(
        self,
        what: str = "map",
        *,
        vectors: int | Sequence[int] | None = None,
        q: int | None = None,
        color: str | None = None,
    ) -> "go.Figure":
        """A Plotly figure.

        Parameters
        ----------
        what
            "map", "graph", "eigenvalues", "eigenvectors", "binary-vectors", "bic" (beside
            containment), "tree" (the latent one), "dendrogram" or "levels".
        vectors
            Which eigenvectors to draw, counted from 1. By default, all.
        q
            Draw the classes of so many eigenvectors, in place of the clusters.
        color
            The column to colour the map by, or "confidence" or "outlier_score".
        """
        from ltmr_core.present.figures import figure_of

        return figure_of(self, what, vectors=vectors, q=q, color=color)

    def compare(self, other: plain.Study) -> "Comparison":
        """How the clusters of `other`, a study of the same rows or picture, differ from these.

        It has `.ari`, the mask `.moved`, and a flow chart from `.plot()`.
        """
        from ltmr_core.present.changes import compare

        return compare(self, other)

    def board(self, pinned: "Study | None" = None) -> "BoardWidget":
        """The steps of the method on one screen, live in a notebook. Its `save` writes a web page.

        Its last panel holds `pinned`, another study of the same data, if that is given.
        """
        from ltmr_core.present.board.widget import BoardWidget

        return BoardWidget(self, pinned)

    def report(
        self,
        path: str | PathLike[str],
        *,
        title: str | None = None,
        stages: bool = False,
        columns: Iterable[str] = (),
    ) -> None:
        """Write one HTML file that needs no network.

        Parameters
        ----------
        path
            It replaces only a web page.
        title
            By default, "Clusters in" and the data's name.
        stages
            Whether an appendix shows every stage of the method.
        columns
            Those to show beside the ones that were clustered. It holds no value of any other.
        """
        from ltmr_core.files import write_page
        from ltmr_core.present.report import html_report

        write_page(Path(path), html_report(self, title=title, stages=stages, columns=columns))

    def to_python(self) -> str:
        """A script that makes this study again."""
        from ltmr_core.present.python_code import python_code

        return python_code(self)

    def explore(self, *, port: int | None = None, open_browser: bool = True) -> None:
        """Open the app on this study. A script waits for Ctrl-C, and a notebook goes on.

        Parameters
        ----------
        port
            None takes the first free one.
        open_browser
            Whether to open the page, or only to print its address.
        """
        _serve(self, port, open_browser)

    def _repr_html_(self) -> str:
        from ltmr_core.present.figures import summary_html

        return summary_html(self)


def cluster(data: Any, **settings: Any) -> Study:
    """Find the clusters that the app would show for this data.

    Parameters
    ----------
    data
        A DataFrame, which may have categories and gaps; an array; a sparse matrix; a NetworkX
        graph; a list of texts; a Pillow image; or the path, or the bytes, of any file that the app
        reads. A folder of photographs gives a row for each, and a picture a label for each pixel.
    similarity, n_neighbors, sigma, epsilon, metric
        How points are linked, as for `LTMRounding`. These and the rest are the `settings`.
    method, laplacian, n_eigenvectors, delta, n_clusters, solver, random_state
        How the graph is clustered, likewise.
    min_cluster_size
        A cluster with fewer rows joins the one that it has most links to.
    outcome
        A column that is no feature, and on which `clusters` and the report compare the clusters.
    columns, exclude
        The columns to use, and those to leave out. By default all that tell something are used.
    scale, treat, missing
        How all the columns are scaled ("auto", "none", "standard", "range", "robust" or "counts"),
        how single ones are (`{column: how}`), and whether gaps are filled or their rows skipped.
    weights
        How much single columns count, as `{column: weight}`, in place of what the data suggests.
    name_column, label_column
        The column that names the rows, and one of known classes. "" says that there is none.
    kind, directed, bipartite, distances
        What the table holds: "points", "edges", "similarity", "distance" or "correlation"; and
        what the edges of a graph mean.
    embed, model
        Whether texts are compared by meaning, and by which model. It may be downloaded.
    stop_words
        Words or phrases that are taken out of texts.
    encoding, separator, decimal, header, skip_rows, sheet, transpose
        How a file is written, in place of the reader's guesses.
    task, page, stretch, spread, n_segments, thing_size, region, clicks, threshold
        For a picture, as for `segment_image`, which also lists its similarities.

    Examples
    --------
    >>> from ltmr_core.datasets import load_sample
    >>> study = cluster(load_sample("moons", 300)).rename(0, "Upper")
    >>> study.n_clusters, study.at_level(3).n_clusters
    (2, 3)
    """
    study = _public(plain.new_study(source_of(data), settings))
    _ = study.n_clusters, study.is_picture or study.result.outcome  # refuses bad input here
    return study


def open_study(path: bytes | str | PathLike[str]) -> Study:
    """The study in a project file, with its saved labels. `path` may also be its bytes."""
    return _public(study_of(read_project(path), Cache()))


def _public(study: plain.Study) -> Study:
    return Study(**{field.name: getattr(study, field.name) for field in fields(study)})


def _serve(study: Study, port: int | None, open_browser: bool) -> None:
    """In a process of its own, since a server takes over its process's signals."""
    folder = TemporaryDirectory(prefix="ltmr-")
    study.save(project := Path(folder.name, f"study{SUFFIX}"))
    flags = [f"--port={port}"] * (port is not None) + ["--no-browser"] * (not open_browser)
    is_interactive = hasattr(sys, "ps1") or "ipykernel" in sys.modules
    server = subprocess.Popen(
        [sys.executable, "-m", "ltmr_core", str(project), *flags],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=is_interactive,  # interrupting a cell must not stop the app
    )

    def stop() -> None:
        server.terminate()
        server.communicate()
        folder.cleanup()

    atexit.register(stop)
    assert server.stdout is not None
    if not (announcement := server.stdout.readline()):
        raise InputError("The app did not start, and has printed why. Try another port.")
    print(announcement.partition(" (")[0] if is_interactive else announcement.strip(), flush=True)
    if not is_interactive:
        with suppress(KeyboardInterrupt):
            server.wait()
        atexit.unregister(stop)
        stop()
