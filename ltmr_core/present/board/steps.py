"""What each step of a method found, as the fields that its panel draws.

An array has an entry for each point that is drawn, and a table has a row of those for each
eigenvector, q or round.
"""

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Floats, Ints, members_of
from ltmr_core.graph.tallies import components_of
from ltmr_core.pipeline import Analysis
from ltmr_core.present.advice import Advice
from ltmr_core.present.board.grounds import Ground
from ltmr_core.present.board.packing import Fields, compact
from ltmr_core.present.plots.candidates import telling_range
from ltmr_core.present.plots.points import links_to_draw
from ltmr_core.wording import count_of

PEAK = 30_000  # an eigenvector's highest value, as the browser gets it
_FIEDLER_PEAK = 100
_MOST_ON_A_PICTURE = 15  # links for each superpixel; more would paint it over
_FULL_STRENGTH = 0.75  # links above this quantile of the weights are drawn at full strength


def graph_fields(ground: Ground) -> Fields:
    graph = ground.analysis.graph
    (ends, n_links), n_pieces = links_to_draw(graph), int(components_of(graph.matrix).max()) + 1
    pieces = "one piece" if n_pieces == 1 else count_of(n_pieces, "separate piece")
    note = f"{', '.join(ground.graph_words)}: {count_of(n_links, 'link')}, in {pieces}."
    if ground.study.is_picture and n_links > _MOST_ON_A_PICTURE * graph.n_nodes:
        links = graph.matrix - sparse.diags_array(graph.matrix.diagonal())
        linked = np.flatnonzero(links.sum(axis=1))
        ends = graph.point_of_node()[np.column_stack([linked, links[linked].argmax(axis=1)])]
        note += " Only each superpixel's strongest is drawn."
    weights = graph.matrix[*graph.node_of_point[ends].T] if len(ends) else np.ones(1)
    shares = np.minimum(weights / np.quantile(weights, _FULL_STRENGTH), 1)[: len(ends)]
    strengths = (255 * shares).astype(np.uint8)
    return {"note": note, "ends": ground.places(ends.ravel()), "strengths": strengths}


def spectrum_fields(ground: Ground) -> Fields:
    analysis, rows, groups = ground.analysis, ground.rows, ground.labels
    spectrum, vectors = analysis.spectrum, analysis.spectrum.vectors
    peaks = np.array([vectors.max(axis=0, initial=0), -vectors.min(axis=0, initial=0)])
    if not ground.study.is_picture:  # these stay as they are while δ moves
        groups = analysis.with_settings(method="refined", n_clusters=None).clustering.labels
    return {
        "values": spectrum.values.tolist(),
        "firstBit": 2 * spectrum.n_components,  # of the first eigenvector that is not flat
        "peak": PEAK,
        "peaks": peaks.T.tolist(),
        "shares": shares_of_peak(vectors[rows], *peaks).T,
        "order": compact(order_of_points(groups[rows], vectors[rows])),
    }


def shares_of_peak(vectors: Floats, highest: Floats, deepest: Floats) -> Ints:
    """Each value as a share of the peak on its side, from −PEAK to PEAK.

    Rounded outwards, so that |share| > δ · PEAK is the paper's bit for any δ of four decimals.
    """
    peaks = np.where(vectors > 0, highest, deepest)
    shares = np.divide(np.abs(vectors), peaks, out=np.zeros(vectors.shape), where=peaks > 0)
    return (np.sign(vectors) * np.ceil(shares * PEAK)).astype(np.int16)


def order_of_points(labels: Ints, vectors: Floats) -> Ints:
    """By cluster, and in each by the first eigenvector that varies there, for smooth plots."""
    order = []
    for members in filter(len, members_of(labels)):
        spreads = vectors[members].var(axis=0)
        varying = np.argmax(spreads >= 0.5 * spreads.max())
        order.append(members[np.argsort(vectors[members, varying], kind="stable")])
    return np.concatenate(order)


def search_fields(ground: Ground, note: str) -> Fields:
    candidates = ground.analysis.candidates
    classes = [c.label_of_pattern[c.pattern_of_point[ground.rows]] for c in candidates.values()]
    return {
        "qs": list(candidates),
        "counts": [candidate.n_clusters for candidate in candidates.values()],
        "classes": compact(np.array(classes)),
        "note": note,
    }


def search_curves(analysis: Analysis) -> list[Fields]:
    criteria = {
        "paper": ("BIC", analysis.bic, analysis.q_by_bic),
        "containment": ("Containment", analysis.containment, analysis.q_by_containment),
    }
    return [
        _curve(method, title, scores, best, is_in_use=method == analysis.settings.method)
        for method, (title, scores, best) in criteria.items()
    ]


def level_curves(analysis: Analysis) -> list[Fields]:
    tree = analysis.hierarchy
    scores = dict(enumerate(tree.scores.tolist(), 1))
    return [_curve("levels", "The score", scores, tree.best + 1, is_in_use=True)]


def _curve(name: str, title: str, scores: dict[int, float], best: int, is_in_use: bool) -> Fields:
    finite = {choice: score for choice, score in scores.items() if np.isfinite(score)}
    low, high = telling_range(finite, [best, 1])[0], max(finite.values())
    return {
        "name": name,
        "title": title,
        "first": min(scores),
        "values": [finite.get(choice) for choice in scores],
        "range": [low, high if high > min(finite.values()) else high + 0.1],
        "best": best,
        "isInUse": is_in_use,
    }


def cuts_fields(ground: Ground) -> Fields:
    rounds, rows = ground.cuts, ground.rows
    fiedlers = np.array([fiedler[rows] for fiedler, _ in rounds])
    # Most of a Fiedler vector is far below its peak, and its sign is what should show.
    usual = np.abs(fiedlers).mean(axis=1, keepdims=True) + 1e-300
    shares = np.minimum(np.abs(fiedlers) / usual, 1)
    return {
        "peak": _FIEDLER_PEAK,
        "fiedlers": (np.sign(fiedlers) * np.ceil(_FIEDLER_PEAK * shares)).astype(np.int8),
        "pieces": compact(np.array([pieces[rows] for _, pieces in rounds])),
        "counts": [int(pieces.max()) + 1 for _, pieces in rounds],
    }


def tree_fields(ground: Ground, remedy: Advice | None) -> Fields:
    tree = ground.analysis.hierarchy
    has_chance = not ground.study.is_picture  # a picture's levels are scored by their borders
    note = "Above the dashed line, a level beats chance."
    if not has_chance:
        note = "The highest is taken, unless you hold another."
    elif remedy:
        note = remedy.problem
    elif not tree.has_structure:
        note = "No structure was found, so it stays whole."
    return {
        "nLeaves": tree.n_leaves,
        "merges": compact(tree.merges),
        "leaves": compact(tree.leaf_of_point[ground.rows]),
        "sizes": compact(np.bincount(tree.leaf_of_point, minlength=tree.n_leaves)),
        "unit": ground.unit,
        "uncounted": ground.n_uncounted,
        "hasChance": has_chance,
        "note": note,
    }
