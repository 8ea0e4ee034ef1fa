"""The parts of the Sensitivity page. The sweep advances a little in each run, and so fills in."""

import time
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Any

import streamlit as st

from ltmr_core.features.prepared import Prepared
from ltmr_core.metrics import agreement
from ltmr_core.pipeline import Analysis
from ltmr_core.present.plots.points import cluster_figure
from ltmr_core.present.sensitivity import (
    NEARLY_EQUAL_ARI,
    Axis,
    Scores,
    Sweep,
    agreement_map,
    axes_for,
    cluster_count_map,
    score_curve,
)
from ltmr_core.settings import METHODS
from ltmr_core.wording import SCORE_NAMES
from pages.components.chart import Pick, show_chart
from pages.components.state import change_settings, stable_slots
from pages.components.text import show_headline
from pages.components.views.scene import current_map
from pages.components.web import read_asset

MAX_POINTS_UNASKED = 10_000
SECONDS_BETWEEN_PICTURES = 1.0
TRUTH, CURRENT = "True labels", "Current result"
MAP_HEIGHT, CURVE_HEIGHT = 255, 205


@dataclass(frozen=True, eq=False)
class Scoring:
    score: str  # a key of SCORE_NAMES
    reference: str  # TRUTH or CURRENT
    n_clusters: int  # of the reference
    values: Scores


def wants_sweep(dataset: Prepared) -> bool:
    if dataset.n_points <= MAX_POINTS_UNASKED:
        return True
    label = f"Cluster these {dataset.n_points:,} points about 60 times, which can take minutes"
    return st.checkbox(label, key=f"run-sweep-{dataset.key}")


def choose_sweep(analysis: Analysis, row: Any) -> Sweep:
    """With the two axes of its maps, if there are three to choose from."""
    axes = axes_for(analysis.settings, analysis.graph.n_nodes)
    planes = {
        f"{one.symbol} × {other.symbol}": (one, other) for one, other in combinations(axes, 2)
    }
    chosen = next(iter(planes))
    if len(planes) > 1:
        chosen = row.segmented_control(
            "Axes of the maps",
            list(planes),
            default=chosen,
            required=True,
            key="sweep-axes",
            persist_state="session",
            label_visibility="collapsed",
        )
    return Sweep(analysis.settings, axes, *planes[chosen])


def advance_sweep(analysis: Analysis, sweep: Sweep) -> None:
    """Do some more cells. Those that are done stay valid when a setting moves along an axis."""
    earlier_data, done = st.session_state.get("sweep", (None, {}))
    if earlier_data == analysis.key:
        sweep.reuse(done)
    st.session_state["sweep"] = (analysis.key, sweep.labels)
    deadline = time.monotonic() + SECONDS_BETWEEN_PICTURES
    for cell in sweep.pending():
        sweep.record(cell, analysis.using(cell).clustering.labels)
        if time.monotonic() > deadline:
            break


def show_verdict(sweep: Sweep) -> None:
    left, total = len(sweep.pending()), len(sweep.cells)
    detail = [METHODS[sweep.current.method].title, *([] if left else [sweep.what_matters()])]
    show_headline(
        f"Trying {total} settings: {total - left} done…" if left else sweep.verdict(),
        f"{' · '.join(detail)} · Click a cell or a dot to apply it · "
        f"“Nearly” means an ARI of at least {NEARLY_EQUAL_ARI}",
    )


def choose_scoring(dataset: Prepared, sweep: Sweep, row: Any) -> Scoring:
    references = (CURRENT,) if dataset.truth is None else (TRUTH, CURRENT)
    with row:
        score = st.segmented_control(
            "Score",
            list(SCORE_NAMES),
            default="ari",
            format_func=SCORE_NAMES.__getitem__,
            required=True,
            key="sweep-score",
            persist_state="session",
            label_visibility="collapsed",
        )
        reference = st.segmented_control(
            "Compare with",
            references,
            default=references[0],
            format_func=lambda name: f"Against the {name.lower()}",
            required=True,
            label_visibility="collapsed",
        )
    truth = dataset.truth_codes if reference == TRUTH else None
    labels = sweep.labels[sweep.current] if truth is None else truth
    scores = {cell: getattr(agreement(labels, x), score) for cell, x in sweep.labels.items()}
    return Scoring(score, reference, int(labels.max()) + 1, scores)


def show_maps(sweep: Sweep, scoring: Scoring) -> None:
    def apply(pick: Pick) -> None:
        places = ((sweep.across, pick.x), (sweep.up, pick.y))
        change_settings(**{axis.name: axis.values[int(place)] for axis, place in places})

    st.html(f"<style>{read_asset('compare.css')}</style>")
    left, right = st.container(key="sweep-maps").columns(2)
    with left:
        show_chart(
            cluster_count_map(sweep, scoring.n_clusters),
            key="cluster-count-map",
            title="Number of clusters",
            note=f"Grey is {scoring.n_clusters:,}, as in the {scoring.reference.lower()}. "
            "Blue is fewer, orange is more.",
            height=MAP_HEIGHT,
            on_click=apply,
        )
    with right:
        show_chart(
            agreement_map(sweep, scoring.values, scoring.score),
            key="agreement-map",
            title=f"Agreement with the {scoring.reference.lower()}",
            note=f"{SCORE_NAMES[scoring.score]}. Greener is closer.",
            height=MAP_HEIGHT,
            on_click=apply,
        )


def show_curves(sweep: Sweep, scoring: Scoring) -> None:
    """A curve through the current settings along each axis, and those settings' clusters."""

    def apply(axis: Axis, pick: Pick) -> None:
        change_settings(**{axis.name: min(axis.values, key=lambda value: abs(value - pick.x))})

    *columns, last = st.container(key="sweep-curves").columns(len(sweep.axes) + 1)
    for column, axis in zip(columns, sweep.axes, strict=True):
        with column:
            show_chart(
                score_curve(sweep, axis, scoring.values, scoring.score),
                key=f"{axis.name}-curve",
                title=f"{axis.symbol} alone",
                note=f"{sweep.counts_along(axis)}.",
                height=CURVE_HEIGHT,
                on_click=partial(apply, axis),
            )
    with last:
        labels = sweep.labels[sweep.current].astype(int)
        slots = stable_slots(labels, remember=True)
        show_chart(
            cluster_figure(current_map(), labels, slots=slots, legend=False),
            key="swept-clusters",
            title="The current clusters",
            note=", ".join(f"{a.symbol} = {a.at(sweep.current):g}" for a in sweep.axes) + ".",
            height=CURVE_HEIGHT,
        )
