"""The board's model: which steps a study's method has, its answer beside another, and its controls.

It knows nothing of its host. The app, a notebook (widget.py) and a saved page (page.py) each send
its parts to web/board.js, and grant what the reader asks for.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ltmr_core.arrays import Ints, renumber
from ltmr_core.limits import MIN_EIGENVECTORS
from ltmr_core.pipeline import Analysis
from ltmr_core.present.advice import Advice, graph_remedy
from ltmr_core.present.board import steps
from ltmr_core.present.board.grounds import MAX_POINTS, Ground, PictureGround, PointGround
from ltmr_core.present.board.packing import Fields, Part, compact, part_of, version_of
from ltmr_core.present.explanations import CRITERIA, larger_k
from ltmr_core.present.glossary import GLOSSARY
from ltmr_core.present.maps import map_of
from ltmr_core.present.plots.point_map import PointMap
from ltmr_core.present.plots.style import COLOURS, match_slots
from ltmr_core.settings import METHODS, Settings
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of

MAIN_METHODS = {"paper": "The paper's", "containment": "Containment", "refined": "Refined"}

_LABELS = {
    "method": "Method",
    "delta": "Threshold δ",
    "n_eigenvectors": "Eigenvectors K",
    "similarity": "Similarity",
    "n_neighbors": "Neighbours",
}
_NUMBERS = {
    "delta": [step / 100 for step in range(1, 100)],
    "n_eigenvectors": range(MIN_EIGENVECTORS, 121),
    "n_neighbors": range(1, 51),
}
_NCUT = "Ncut, the normalised cut: the share of each cluster's links that leave it, summed."
_Q = f"q: {GLOSSARY['q'].short} It need not equal the number of clusters."
_HINTS = {  # shown on pointing at a panel's words
    "graph": "k-NN: each point is linked to its nearest neighbours. The eigenvalues are those of "
    "the graph's Laplacian, which has a zero for each separate piece.",
    "choice": f"BIC, the Bayesian information criterion: {GLOSSARY['bic'].short}\nContainment: "
    "how well binary vectors stay inside one cluster, and first eigenvectors are flat on each.\n"
    f"{_Q}\nA dashed curve is the pinned result's, on a scale of its own.",
    "clusters": f"{_NCUT}\n{_Q}",
    "beside": f"ARI, the adjusted Rand index: {GLOSSARY['ari'].short}\n{_NCUT}",
}

AnyStudy = TypeVar("AnyStudy", bound=Study)


class Pin(NamedTuple):
    """A result that is held for comparison. It keeps no study alive."""

    subject: str  # of its ground
    labels: Ints  # of each row, or pixel
    fields: Fields


@dataclass(frozen=True, eq=False)
class Board:
    study: Study
    view: PointMap | None = None  # where a table's points are drawn; by default the usual map
    pinned: Pin | None = None
    selection: Ints | None = None  # points
    bit: int | None = None  # the open binary vector, and so the open eigenvector
    q: int | None = None  # held on a picture. A table's study holds its own
    is_presenting: bool = False
    slots: Ints | None = None  # each cluster's colour; by default as near as can be to the next
    earlier_slots: Ints | None = None  # each point's colour on the board before
    most_drawn: int = MAX_POINTS

    @cached_property
    def ground(self) -> Ground:
        if self.study.is_picture:
            return PictureGround(self.study)
        return PointGround(self.study, self.view or map_of(self.study), self.most_drawn)

    @property
    def analysis(self) -> Analysis:
        return self.ground.analysis

    @property
    def method(self) -> str:
        return self.analysis.settings.method

    @cached_property
    def steps(self) -> list[str]:
        """The panels, in order: only what decides this method's answer."""
        tree, acting = self.analysis.clustering.hierarchy, self.ground.acting
        if self.analysis.held_q or (self.method in CRITERIA and "method" in acting):
            own = ["eigenvectors", "bits", "choice"]
        elif tree is not None and tree.n_leaves > 1:
            first = ["cuts"] if self.ground.cuts else ["eigenvectors"] * self.study.is_picture
            own = [*first, "dendrogram", "levels"]
        elif self.method == "refined" or "method" not in acting:
            own = ["eigenvectors"] * self.study.is_picture
        else:
            own = ["eigenvectors", *["bits"] * ("delta" in acting)]
        return ["graph", *own, "clusters", "beside"]

    def parts(self) -> dict[str, Part]:
        """All that is drawn, but for the `page`."""
        ground, analysis = self.ground, self.analysis
        settings, graph = analysis.settings, version_of(ground.part.version, analysis.graph_key)
        selected = np.array([], np.intp) if self.selection is None else self.selection
        drawn = np.flatnonzero(np.isin(ground.rows, selected))
        parts = {
            "ground": ground.part,
            "graph": Part(graph, partial(steps.graph_fields, ground)),
            "answer": part_of(self._answer),
            "beside": part_of(self._pinned() if self.is_pinned else self._other_answer()),
            "selection": part_of({"points": compact(drawn), "count": len(selected)}),
        }
        if "eigenvectors" in self.steps:
            version = version_of(graph, settings.n_eigenvectors, settings.laplacian)
            parts["spectrum"] = Part(version, partial(steps.spectrum_fields, ground))
        if "choice" in self.steps:
            parts["search"] = part_of(steps.search_fields(ground, self._search_note()))
        if "cuts" in self.steps:
            parts["cuts"] = Part(version_of(graph, "cuts"), partial(steps.cuts_fields, ground))
        if "dendrogram" in self.steps:
            parts["tree"] = part_of(steps.tree_fields(ground, self._remedy))
        return parts

    def page(self, offered: Mapping[str, Sequence[Any]] | None = None) -> Fields:
        """What is small enough to send every time. `offered` limits what controls offer."""
        ground, look = self.ground, {"bit": self.bit, "isPresenting": self.is_presenting}
        return {
            "title": self.study.name,
            "noun": ground.noun,
            "group": ground.group,
            "nPoints": len(ground.labels),
            "steps": self.steps,
            "hasDelta": "delta" in ground.acting or "bits" in self.steps,
            "values": self.values | look | {"held": self._held},
            "controls": self._controls(offered),
            "offers": self._offers(),
            "hints": _HINTS,
            "palette": COLOURS,
        }

    # The answer, and the one beside it

    @cached_property
    def slots_in_use(self) -> Ints:
        labels, earlier = self.ground.labels, self.earlier_slots
        if self.slots is not None:
            return np.resize(self.slots, labels.max() + 1)  # a speck may have been given none
        if earlier is not None and len(earlier) == len(labels):
            return match_slots(labels, earlier)
        return np.arange(labels.max() + 1)

    @property
    def _held(self) -> int | None:
        if "choice" in self.steps:
            return self.q if self.study.is_picture else self.study.result.chosen_q
        return self.ground.level if "levels" in self.steps else None

    @cached_property
    def _answer(self) -> Fields:
        ground, analysis = self.ground, self.analysis
        found, curves, basis = analysis.clustering, [], ground.basis
        if "choice" in self.steps:
            curves = steps.search_curves(analysis)
            chooser = "You" if analysis.held_q else curves[self.method != "paper"]["title"]
            basis = basis or f"{chooser} chose q = {found.q} eigenvectors."
        elif "levels" in self.steps:
            curves = steps.level_curves(analysis)
        return {
            "title": self._title(self.method) if "method" in ground.acting else "The result",
            "count": ground.count,
            "summary": self._summary(ground.count, ground.labels),
            "basis": basis,
            "labels": compact(ground.labels[ground.rows]),
            "colours": ground.colours(self.slots_in_use),
            "q": found.q,
            "choice": found.n_clusters if "levels" in self.steps else found.q,
            "curves": curves,
            "settings": self._settings_words(),
        }

    def _other_answer(self) -> Fields:
        """Beside the paper's method, containment's answer, and beside any other, the paper's."""
        analysis, ground = self.analysis, self.ground
        is_papers = self.method == "paper"
        q = analysis.q_by_containment if is_papers else analysis.q_by_bic
        candidate = analysis.candidates[q]
        count = count_of(candidate.n_clusters, ground.group)
        summary = self._summary(f"{count} at q = {q}", candidate.labels)
        return {
            "title": self._title("containment" if is_papers else "paper"),
            "summary": summary + (" From a sample." if analysis.paper.sample_size else ""),
            "labels": compact(candidate.labels[ground.rows]),
            "nLabels": candidate.n_clusters,
            "settings": [],
        }

    def pin(self) -> Pin:
        """This board's answer, to hold in the last panel of later ones."""
        ground, analysis = self.ground, self.analysis
        labels = ground.labels
        fields = {name: self._answer[name] for name in ("summary", "curves", "settings")}
        if self.study.is_picture and self._held in analysis.candidates and "choice" in self.steps:
            labels = analysis.candidates[self._held].labels
            fields["summary"] = self._summary(count_of(labels.max() + 1, ground.group), labels)
        return Pin(ground.subject, ground.spread(labels), fields)

    @property
    def is_pinned(self) -> bool:
        """A pin of other data is ignored."""
        return self.pinned is not None and self.pinned.subject == self.ground.subject

    def _pinned(self) -> Fields:
        assert self.pinned is not None
        drawn = self.ground.gather(self.pinned.labels)[self.ground.rows]
        labels = compact(renumber(drawn + 1))  # −1 is a group of its own
        own = {"labels": labels, "nLabels": int(labels.max()) + 1, "isPinned": True}
        return self.pinned.fields | own

    def _title(self, method: str) -> str:
        if method not in MAIN_METHODS:
            return METHODS[method].title
        return f"{MAIN_METHODS[method]} {self.ground.group}s"

    def _summary(self, count: str, labels: Ints) -> str:
        cut = self.analysis.graph.normalised_cut(labels)
        text = f"{cut:.2f}" if cut >= 0.1 else f"{round(cut, 9):.2g}"
        return f"{count}. Ncut {'under 0.0001' if 1e-9 < cut < 1e-4 else text}."

    def _settings_words(self) -> list[str]:
        """Two answers are told apart by the words that they do not share."""
        settings, acting = self.analysis.settings, self.ground.acting
        words = [_text_of("method", self.method), *self.ground.graph_words]
        words += [f"δ = {_text_of('delta', settings.delta)}"] * ("delta" in acting)
        words += [f"K = {settings.n_eigenvectors}"] * ("n_eigenvectors" in acting)
        if "laplacian" in acting and settings.laplacian != Settings.laplacian:
            words.append(f"{settings.laplacian} Laplacian")
        if self._held:
            is_q = "choice" in self.steps
            words.append(f"q = {self._held}" if is_q else f"level of {self.ground.count}")
        return words

    # Choosing q, or a level

    @cached_property
    def _remedy(self) -> Advice | None:
        if "choice" in self.steps:
            return graph_remedy(self.analysis, self.analysis.paper)
        return graph_remedy(self.analysis) if "levels" in self.steps else None

    def _search_note(self) -> str:
        analysis, paper = self.analysis, self.analysis.paper
        n_pieces = analysis.spectrum.n_components
        if self._remedy:
            note = f"The graph is in {n_pieces:,} pieces, too many for any q to tell apart."
        elif n_pieces > max(paper.candidates):
            note = f"K is too small for {n_pieces:,} pieces: each takes an eigenvector."
        elif analysis.disagreement:
            note = analysis.disagreement
        else:
            note = f"Two scores for each q's classes. Both choose the same {self.ground.group}s."
            note += " BIC is still rising at the last q." * paper.is_still_rising
        sample = paper.sample_size
        return f"{note} Fitted on a sample of {sample:,}." if sample else note

    def _offers(self) -> list[Fields]:
        """What one click changes."""
        analysis, ground = self.analysis, self.ground
        if advice := self._remedy:  # for fragments, which no K mends
            return [{"label": advice.remedy, "values": dict(advice.settings)}]
        if "choice" not in self.steps:
            return []
        offers: list[Fields] = []
        if analysis.disagreement:
            is_papers = self.method == "paper"
            values = {"method": "containment" if is_papers else "paper"}
            if ground.similarity in ground.similarities:  # or each would take its own graph
                values["similarity"] = ground.similarity
            label = "Take containment's q" if is_papers else "Take BIC's q"
            offers.append({"label": label, "values": values})
        most = min(ground.most_eigenvectors, analysis.graph.n_nodes)
        if self.method == "paper" and (more := larger_k(analysis.paper, analysis.spectrum, most)):
            offers.append({"label": f"Try K = {more}", "values": {"n_eigenvectors": more}})
        return offers

    # The controls

    @property
    def values(self) -> Fields:
        """Of the settings that have controls."""
        values = {name: getattr(self.analysis.settings, name) for name in _LABELS}
        return values | {"similarity": self.ground.similarity}

    def _controls(self, offered: Mapping[str, Sequence[Any]] | None) -> list[Fields]:
        ground, values, controls = self.ground, self.values, []
        if offered is None:
            offered = {"method": [*MAIN_METHODS], "similarity": [*ground.similarities], **_NUMBERS}
        for name in (name for name in _LABELS if name in ground.acting and name in offered):
            titles, own = ground.similarities, values[name]
            choices = {v: titles.get(v) or _text_of(name, v) for v in (*offered[name], own)}
            usual = 0
            if None in choices:  # the automatic number of neighbours stands in its place
                usual = self.analysis.with_settings(n_neighbors=None).graph.n_neighbors or 0
                choices[None] = f"auto ({usual})"
                choices.pop(usual, None)
            pairs = list(choices.items())
            if name in _NUMBERS:
                pairs.sort(key=lambda pair: pair[0] or usual)
            if len(pairs) > 1:
                control = {"name": name, "label": _LABELS[name], "isMenu": name not in _NUMBERS}
                controls.append(control | {"choices": pairs})
        return controls

    def with_values(self, values: Mapping[str, Any]) -> "Board":
        """After the wish to set these. Points keep their places, and if they can their colours."""
        view = self.ground.view if isinstance(self.ground, PointGround) else None
        return replace(
            self,
            study=study_with(self.study, values),
            view=view,
            bit=values.get("bit", self.bit),
            q=values.get("held", None if "method" in values else self.q),
            is_presenting=values.get("isPresenting", self.is_presenting),
            slots=None,
            earlier_slots=self.slots_in_use[self.ground.labels],
        )


def study_with(study: AnyStudy, values: Mapping[str, Any]) -> AnyStudy:
    """With those of the board's values that a study holds. Without any, it is the same study."""
    if settings := {n: values[n] for n in (*_LABELS, "sigma", "epsilon") if n in values}:
        study = study.with_settings(**settings)
    if "held" not in values:
        return study
    if study.own_settings.method == "refined" and study.q is None:
        return study.at_level(values["held"])
    return study if study.is_picture else replace(study, q=values["held"])


def _text_of(name: str, value: Any) -> str:
    if name == "method":
        return MAIN_METHODS.get(value) or METHODS[value].title
    return f"{value:.2f}" if name == "delta" and round(value, 2) == value else str(value)
