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
    cluster_count_map,
    score_curve,
)
from ltmr_core.settings import METHODS, Settings
from ltmr_core.wording import SCORE_NAMES, count_of
from pages.components.chart import Pick, show_chart
from pages.components.compare import CARDS_IN_A_ROW, show_picture
from pages.components.state import change_settings, stable_slots
from pages.components.text import show_headline
from pages.components.views.scene import current_map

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
    label = f"Cluster these {dataset.n_points:,} points up to 60 times, which can take minutes"
    return st.checkbox(label, key=f"run-sweep-{dataset.key}")


def choose_sweep(analysis: Analysis, axes: list[Axis], row: Any) -> Sweep:
    """With the two axes of its maps, if there are three to choose from."""
    planes = {f"{pair[0].symbol} × {pair[1].symbol}": pair for pair in combinations(axes, 2)}
    chosen = next(iter(planes), "")
    if len(planes) > 1:
        chosen = row.segmented_control(
            "Axes of the maps",
            list(planes),
            default=chosen,
            required=True,
            key=f"sweep-axes-{axes[0].name}",
            persist_state="session",
            label_visibility="collapsed",
        )
    return Sweep(analysis.settings, axes, planes.get(chosen, ()))


def offer_method_with_sliders(settings: Settings) -> None:
    """For a method that responds to neither δ nor K."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"{METHODS[settings.method].title} does not use δ or K.", width="content")
        st.button(
            f"Sweep them under {METHODS['containment'].title}",
            on_click=change_settings,
            kwargs={"method": "containment"},
        )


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
        f"{' · '.join(detail)} · Click a {'cell or a ' * bool(sweep.plane)}dot to apply it · "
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
        across, up = sweep.plane
        x, y = across.values[int(pick.x)], up.values[int(pick.y)]
        change_settings(**across.setting_for(x), **up.setting_for(y))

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


def show_line_of_pictures(sweep: Sweep) -> None:
    """In place of the maps, if there is one axis: the clusters at each of its values."""
    axis, current = sweep.axes[0], sweep.labels[sweep.current].astype(int)
    colours = stable_slots(current)[current]
    places = st.container(key="cards").columns(max(len(axis.values), CARDS_IN_A_ROW))
    for place, value, cell in zip(places, axis.values, sweep.line(axis), strict=False):
        if (labels := sweep.labels.get(cell)) is not None:
            with place, st.container(gap="xxsmall"):
                title = f"{axis.symbol} = {value:g}"
                show_picture(f"**{title}**" if cell == sweep.current else title, labels, colours)
                st.markdown(f":small[{count_of(int(labels.max()) + 1, 'cluster')}]")


def show_curves(sweep: Sweep, scoring: Scoring) -> None:
    """A curve through the current settings along each axis, and those settings' clusters."""

    def apply(axis: Axis, pick: Pick) -> None:
        change_settings(**axis.setting_for(min(axis.values, key=lambda x: abs(x - pick.x))))

    height = CURVE_HEIGHT if sweep.plane else MAP_HEIGHT
    *columns, last = st.container(key="sweep-curves").columns(len(sweep.axes) + 1)
    for column, axis in zip(columns, sweep.axes, strict=True):
        with column:
            show_chart(
                score_curve(sweep, axis, scoring.values, scoring.score),
                key=f"{axis.name}-curve",
                title=f"{axis.symbol} alone",
                note=f"{sweep.counts_along(axis)}.",
                height=height,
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
            height=height,
        )
