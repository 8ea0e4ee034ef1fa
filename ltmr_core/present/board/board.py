"""The paper's pipeline on one graph, beside another method's clusters."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Floats, Ints, members_of
from ltmr_core.graph import SimilarityGraph
from ltmr_core.limits import MAX_EIGENVECTORS
from ltmr_core.ltm.paper import PaperAnswer
from ltmr_core.present.advice import Advice
from ltmr_core.present.board.grounds import Ground
from ltmr_core.present.board.parts import Fields, Part, version_of
from ltmr_core.present.board.wording import HINTS, agreement_text, search_note
from ltmr_core.present.explanations import larger_k
from ltmr_core.present.plots.candidates import telling_range
from ltmr_core.present.plots.points import links_to_draw
from ltmr_core.present.plots.style import COLOURS, NEGATIVE, POSITIVE
from ltmr_core.spectrum import Spectrum
from ltmr_core.wording import count_of

PEAK = 30_000  # an eigenvector's highest value, as the browser gets it
_FULL_STRENGTH = 0.75  # links above this quantile of the weights are drawn at full strength


@dataclass(frozen=True, eq=False)
class Beside:
    """The clusters of the last panel."""

    title: str
    labels: Ints
    colours: Sequence[str]  # of each cluster
    basis: str  # a sentence on what decides them


@dataclass(frozen=True, eq=False)
class Board:
    ground: Ground
    graph: SimilarityGraph
    graph_key: Hashable  # tells this graph from any other
    graph_name: str
    spectrum: Spectrum
    paper: PaperAnswer
    beside: Beside
    most_eigenvectors: int = MAX_EIGENVECTORS
    remedy: Advice | None = None  # for a graph in fragments

    def parts(self) -> dict[str, Part]:
        graph = version_of(self.graph_key, self.graph_name)
        spectrum = version_of(graph, self.spectrum.values)
        scores = [candidate.bic for candidate in self.paper.candidates.values()]
        beside = self.beside
        clusters = (beside.title, beside.labels[self.ground.rows], list(beside.colours))
        return {
            "ground": self.ground.part,
            "graph": Part(version_of(graph, self.ground.part.version), self._graph),
            "spectrum": Part(spectrum, self._spectrum),
            "search": Part(version_of(spectrum, self.paper.bits.delta, scores), self._search),
            "beside": Part(version_of(spectrum, *clusters), self._beside),
        }

    def words(self) -> Fields:
        """What is small enough to send every time."""
        ground = self.ground
        return {
            "subject": ground.subject,
            "noun": ground.noun,
            "group": ground.group,
            "nPoints": ground.n_points,
            "agreement": agreement_text(self.paper.labels, self.beside.labels),
            "hints": HINTS,
            "palette": COLOURS,
            "signs": (POSITIVE, NEGATIVE),
        }

    @property
    def larger_k(self) -> int | None:
        return larger_k(self.paper, self.spectrum, min(self.most_eigenvectors, self.graph.n_nodes))

    def _offer(self) -> Fields:
        """Panel 4's note, and the words on its button, if any."""
        n_pieces = self.spectrum.n_components
        if self.remedy:
            return {
                "note": search_note(self.paper, n_pieces, is_shattered=True),
                "offer": self.remedy.remedy,
            }
        offer = self.larger_k and f"Try K = {self.larger_k}"
        return {"note": search_note(self.paper, n_pieces), "offer": offer}

    def _graph(self) -> Fields:
        links, n_pieces = links_to_draw(self.graph), self.spectrum.n_components
        pieces = "one piece" if n_pieces == 1 else count_of(n_pieces, "separate piece")
        nodes = self.graph.node_of_point[links.ends]
        weights = self.graph.matrix[*nodes.T] if len(nodes) else np.ones(1)
        shares = np.minimum(weights / np.quantile(weights, _FULL_STRENGTH), 1)
        return {
            "note": f"{self.graph_name}: {count_of(links.n_in_graph, 'link')}, in {pieces}.",
            "ends": self.ground.places(links.ends.ravel()),
            "strengths": (255 * shares).astype(np.uint8),
        }

    def _spectrum(self) -> Fields:
        vectors = self.spectrum.vectors
        peaks = np.array([vectors.max(axis=0, initial=0), -vectors.min(axis=0, initial=0)])
        return {
            "eigenvalues": self.spectrum.values.tolist(),
            "nComponents": self.spectrum.n_components,
            "peak": PEAK,
            "peaks": peaks.T.tolist(),
            "shares": shares_of_peak(vectors[self.ground.rows], *peaks).T,
        }

    def _search(self) -> Fields:
        paper, rows = self.paper, self.ground.rows
        candidates = paper.candidates.values()
        counts = [candidate.n_clusters for candidate in candidates]
        classes = [c.label_of_pattern[c.pattern_of_point[rows]] for c in candidates]
        return {
            "delta": paper.bits.delta,
            "qs": list(paper.candidates),
            "bics": [candidate.bic for candidate in candidates],
            "range": telling_range({c.q: c.bic for c in candidates}, []),
            "counts": counts,
            "classes": np.array(classes, np.min_scalar_type(max(counts))),
            "best": paper.q,
            **self._offer(),
        }

    def _beside(self) -> Fields:
        beside, rows = self.beside, self.ground.rows
        return {
            "title": beside.title,
            "basis": beside.basis,
            "colours": list(beside.colours),
            "labels": beside.labels[rows].astype(np.uint32),
            "order": order_of_points(beside.labels[rows], self.spectrum.vectors[rows]),
        }


def shares_of_peak(vectors: Floats, highest: Floats, deepest: Floats) -> Ints:
    """Each value as a share of the peak on its side, from −PEAK to PEAK.

    Rounded outwards, so that |share| > δ · PEAK is the paper's bit for any δ of four decimals.
    """
    peaks = np.where(vectors > 0, highest, deepest)
    shares = np.divide(np.abs(vectors), peaks, out=np.zeros(vectors.shape), where=peaks > 0)
    return (np.sign(vectors) * np.ceil(shares * PEAK)).astype(np.int16)


def order_of_points(labels: Ints, vectors: Floats) -> Ints:
    """Cluster by cluster, and in each along its slowest ripple, so that vectors read as curves."""
    order = []
    for members in filter(len, members_of(labels)):
        spreads = vectors[members].var(axis=0)
        ripple = np.argmax(spreads >= 0.5 * spreads.max())
        order.append(members[np.argsort(vectors[members, ripple], kind="stable")])
    return np.concatenate(order).astype(np.uint32)
