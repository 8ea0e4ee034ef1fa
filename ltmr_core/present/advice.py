"""What might give a better answer, each with a remedy that takes one click."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ltmr_core.features.prepared import Prepared
from ltmr_core.graph.tallies import components_of
from ltmr_core.limits import MAX_EIGENVECTORS
from ltmr_core.ltm.candidates import PaperAnswer
from ltmr_core.models.catalogue import ENGLISH, MULTILINGUAL, Model, text_model
from ltmr_core.pipeline import Analysis
from ltmr_core.readers.options import ReadOptions
from ltmr_core.wording import listed

DOMINANT_SPREAD = 10  # times that of a typical other column
MAX_ADVISED_NEIGHBOURS = 100
_SHATTERING = ("naive1", "naive2")  # more eigenvectors only give these more splinters

WITHOUT_MODEL: Mapping[str, Any] = {"embed": False, "model": None}


@dataclass(frozen=True)
class Advice:
    key: str
    problem: str  # plain text, which may name a user's column
    remedy: str
    settings: Mapping[str, Any] = field(default_factory=dict)  # changes to `Settings`
    reading: Mapping[str, Any] = field(default_factory=dict)  # changes to `ReadOptions`


def advise(dataset: Prepared, analysis: Analysis) -> list[Advice]:
    """The earliest stage first, since mending it often mends the rest."""
    found = _dominant_column(dataset), _fragments(analysis) or _few_eigenvectors(analysis)
    return list(filter(None, found))


def graph_remedy(analysis: Analysis, paper: PaperAnswer | None = None) -> Advice | None:
    """For a graph in fragments, unless the `paper`'s search only needs a larger K."""
    if paper and paper.is_still_rising and analysis.spectrum.n_components <= max(paper.candidates):
        return None
    return _fragments(analysis)


def _dominant_column(dataset: Prepared) -> Advice | None:
    if dataset.is_generated or dataset.is_graph or dataset.options.scale != "none":
        return None
    widest = int(dataset.spreads.argmax())
    others = np.delete(dataset.spreads, widest)
    others = others[others > 0]
    if len(others) and (ratio := dataset.spreads[widest] / np.median(others)) > DOMINANT_SPREAD:
        problem = (
            f"The column “{dataset.features[widest]}” varies {ratio:,.0f} times as much as "
            "a typical other one, so it all but decides which points are close."
        )
        return Advice("scale", problem, "Scale the columns", reading={"scale": "auto"})
    return None


def _fragments(analysis: Analysis) -> Advice | None:
    """Pieces hardly larger than a neighbourhood are accidents of the graph, rarely clusters."""
    graph = analysis.graph
    if graph.similarity == "precomputed":
        return None
    pieces = analysis.remember("pieces", lambda: components_of(graph.matrix))
    sizes, n_neighbours = np.bincount(pieces[graph.node_of_point]), graph.n_neighbors or 10
    if (n_tiny := int((sizes < min(max(12, 1.5 * n_neighbours), graph.n_points / 20)).sum())) < 2:
        return None
    problem = f"The graph is in {len(sizes):,} pieces, and {n_tiny:,} of them are tiny."
    for name, symbol in (("sigma", "σ"), ("epsilon", "ε")):
        if width := getattr(graph, name):
            wider = float(f"{2 * width:.2g}")
            return Advice("fragments", problem, f"Widen {symbol} to {wider:g}", {name: wider})
    if graph.n_neighbors and (more := max(10, 2 * n_neighbours)) <= MAX_ADVISED_NEIGHBOURS:
        return Advice("fragments", problem, f"Link {more} neighbours", {"n_neighbors": more})
    return None


def _few_eigenvectors(analysis: Analysis) -> Advice | None:
    """The paper asks that K/2 be safely above the number of clusters. `refined` has no K."""
    if analysis.settings.method == "refined":
        return None
    count = analysis.spectrum.n_eigenvectors
    found = analysis.spectrum.n_components
    if analysis.settings.method not in _SHATTERING:
        found = max(found, analysis.clustering.n_clusters)
    more = min(10 * -(-3 * found // 10), MAX_EIGENVECTORS, analysis.graph.n_nodes)
    if 2 * found >= count and more > count and analysis.graph.n_nodes >= 4 * found:
        problem = (
            f"K = {count} is small for {found:,} groups: q goes only up to {count // 2} "
            "eigenvectors, and it takes about one for each cluster."
        )
        return Advice("eigenvectors", problem, f"Raise K to {more}", {"n_eigenvectors": more})
    return None


@dataclass(frozen=True)
class Switch:
    label: str
    options: Mapping[str, Any]  # changes to the `ReadOptions`
    model: Model | None = None  # that it needs


@dataclass(frozen=True)
class TextUse:
    account: str  # plain text, which names the user's columns
    switches: tuple[Switch, ...]


def text_use(read: Prepared) -> TextUse | None:
    """None if there are no sentences."""
    if read.is_generated:
        return None
    # These bring pandas, which the app's first screen does without.
    from ltmr_core.features.texts import TextColumns, other_columns, prose_columns
    from ltmr_core.features.words import is_english

    options = read.options
    if read.kind != "points" or read.source.album:
        return None
    texts = [name for step in read.treatments if step.how == "text" for name in step.columns]
    used = [name for step in read.treatments if step.how != "text" for name in step.names]
    if not texts:
        if not (prose := prose_columns(read.source)):
            return None
        return TextUse(
            f"Clustered by {listed(used, 3)}, and not by the texts in {listed(prose, 3)}.",
            (Switch("Use the texts instead", _treated(options, prose, "text")),),
        )

    others = other_columns(read.source, {read.label_column, *texts})
    account = f"Clustered by the {'meaning' if options.by_meaning else 'words'} of "
    account += listed(texts, 3)
    if used or others:
        account += f", and {'by' if used else 'not by'} {listed(used or others, 3)}"
    account += "."

    switches = []
    is_foreign = not is_english(TextColumns(tuple(texts)).texts(read.source))
    if not options.by_meaning:
        switches.append(by_meaning(MULTILINGUAL if is_foreign else ENGLISH))
    else:
        if is_foreign and text_model(options.model) == ENGLISH:
            account += " The texts do not seem to be English, and this model knows little else."
            switches.append(by_meaning(MULTILINGUAL, "Use a multilingual model"))
        switches.append(Switch("Use their words", WITHOUT_MODEL))
    if used or others:
        label = "Leave the texts out" if used else "Use the other columns"
        switches.append(Switch(label, {**_treated(options, texts, "off"), **WITHOUT_MODEL}))
    return TextUse(account, tuple(switches))


def by_meaning(model: Model, label: str = "Cluster by meaning") -> Switch:
    return Switch(label, {"embed": True, "model": None if model == ENGLISH else model.name}, model)


def _treated(options: ReadOptions, names: list[str], how: str) -> dict[str, Any]:
    """Columns that were chosen by name give way, and those that were left out stay out."""
    off = {name: "off" for name, earlier in options.treat if earlier == "off"}
    return {
        "scale": "auto",
        "columns": None,
        "exclude": tuple(name for name in options.exclude if name not in names),
        "weights": (),
        "treat": off | dict.fromkeys(names, how),
    }
