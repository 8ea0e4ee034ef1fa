"""The Sensitivity page. The sweep advances a little in each run, and so fills in."""

import time
from collections.abc import Mapping
from functools import partial
from itertools import combinations
from typing import Any

import streamlit as st

from ltmr_core.features.prepared import Prepared
from ltmr_core.metrics import agreement
from ltmr_core.pipeline import Analysis
from ltmr_core.present import sensitivity
from ltmr_core.present.plots.points import cluster_figure
from ltmr_core.present.sensitivity import Axis, Scores, Sweep
from ltmr_core.settings import METHODS, Settings
from ltmr_core.wording import SCORE_NAMES, count_of
from pages.components.chart import Pick, show_chart
from pages.components.compare import card_row, show_picture
from pages.components.sidebar import choose_study_and_settings
from pages.components.state import change_settings, stable_slots
from pages.components.text import show_headline
from pages.components.views.scene import current_map, current_projection, finish_map
from pages.components.widgets import choose_button, row, side_by_side

MAX_POINTS_UNASKED = 10_000
_SECONDS_BETWEEN_PICTURES = 1.0
_MAP_HEIGHT, _CURVE_HEIGHT = 255, 205


def show_sensitivity() -> None:
    study = choose_study_and_settings()
    dataset, analysis, projection = study.dataset, study.analysis, current_projection()
    label = f"Cluster these {dataset.n_points:,} points up to 60 times, which can take minutes"
    if dataset.n_points > MAX_POINTS_UNASKED and not st.checkbox(label, key=f"run-{dataset.key}"):
        return
    if not (axes := sensitivity.axes_for(analysis)):
        show_headline("There is no setting to sweep", f"{dataset.name} has one graph under all.")
        _offer_method_with_sliders(analysis.settings)
        return
    top, choices = st.container(), row()
    with choices:
        planes = {f"{pair[0].symbol} × {pair[1].symbol}": pair for pair in combinations(axes, 2)}
        plane = _choice("Axes of the maps", {name: name for name in planes}) if planes else ""
        score = _choice("Score", {"ari": SCORE_NAMES["ari"]} | SCORE_NAMES)
        names = ["true labels"] * (dataset.truth is not None) + ["current result"]
        reference = _choice("Compare with", {name: f"Against the {name}" for name in names})
    sweep = Sweep(analysis.settings, axes, planes.get(plane, ()))
    _advance(sweep, analysis)
    with top:
        _show_verdict(sweep)
    _show_sweep(sweep, dataset, score, reference)
    _offer_method_with_sliders(analysis.settings)
    if sweep.pending():
        st.rerun()
    finish_map(projection)


def _choice(label: str, titles: Mapping[str, str]) -> str:
    """At first the first. It is remembered across pages, and not shown if it is the only one."""
    chosen = st.session_state.setdefault("sweep-choices", {})
    value = chosen[label] if chosen.get(label) in titles else next(iter(titles))
    if len(titles) > 1:
        key = f"sweep-{'-'.join(titles)}"
        choose_button(label, titles, value, lambda new: chosen.update({label: new}), key)
    return value


def _offer_method_with_sliders(settings: Settings) -> None:
    if "n_eigenvectors" not in settings.in_use():
        with row():
            st.markdown(f"{METHODS[settings.method].title} does not use δ or K.", width="content")
            label = f"Sweep them under {METHODS['containment'].title}"
            st.button(label, on_click=change_settings, kwargs={"method": "containment"})


def _advance(sweep: Sweep, analysis: Analysis) -> None:
    """Do some more cells. Those that are done stay valid when a setting moves along an axis."""
    earlier_data, done = st.session_state.get("sweep", (None, {}))
    if earlier_data == analysis.key:
        sweep.reuse(done)
    st.session_state["sweep"] = (analysis.key, sweep.labels)
    deadline = time.monotonic() + _SECONDS_BETWEEN_PICTURES
    for cell in sweep.pending():
        sweep.record(cell, analysis.using(cell).clustering.labels)
        if time.monotonic() > deadline:
            break


def _show_verdict(sweep: Sweep) -> None:
    left, total = len(sweep.pending()), len(sweep.cells)
    detail = [METHODS[sweep.current.method].title, *([] if left else [sweep.what_matters()])]
    show_headline(
        f"Trying {total} settings: {total - left} done…" if left else sweep.verdict(),
        f"{' · '.join(detail)} · Click a {'cell or a ' * bool(sweep.plane)}dot to apply it · "
        f"“Nearly” means an ARI of at least {sensitivity.NEARLY_EQUAL_ARI}",
    )


def _show_sweep(sweep: Sweep, dataset: Prepared, score: str, reference: str) -> None:
    """Two maps, or with one axis the clusters at each of its values; and then the curves."""

    def apply(pick: Pick) -> None:
        across, up = sweep.plane
        x, y = across.values[int(pick.x)], up.values[int(pick.y)]
        change_settings(**across.setting_for(x), **up.setting_for(y))

    truth = dataset.truth_codes if reference == "true labels" else None
    labels = sweep.labels[sweep.current] if truth is None else truth
    scores = {cell: getattr(agreement(labels, x), score) for cell, x in sweep.labels.items()}
    if sweep.plane:
        look: dict[str, Any] = {"height": _MAP_HEIGHT, "on_click": apply}
        count, (left, right) = int(labels.max()) + 1, side_by_side()
        with left:
            figure = sensitivity.cluster_count_map(sweep, count)
            note = f"Grey is {count:,}, as in the {reference}. Blue is fewer, orange is more."
            show_chart(figure, "cluster-count-map", "Number of clusters", note, **look)
        with right:
            figure = sensitivity.agreement_map(sweep, scores, score)
            note = f"{SCORE_NAMES[score]}. Greener is closer."
            show_chart(figure, "agreement-map", f"Agreement with the {reference}", note, **look)
    else:
        _show_line_of_pictures(sweep)
    _show_curves(sweep, scores, score)


def _show_line_of_pictures(sweep: Sweep) -> None:
    axis, current, cards = sweep.axes[0], sweep.labels[sweep.current].astype(int), card_row("line")
    colours = stable_slots(current)[current]
    for value, cell in zip(axis.values, sweep.line(axis), strict=True):
        if (labels := sweep.labels.get(cell)) is not None:
            with cards.container(gap="xxsmall"):
                title = f"{axis.symbol} = {value:g}"
                show_picture(f"**{title}**" if cell == sweep.current else title, labels, colours)
                st.markdown(f":small[{count_of(int(labels.max()) + 1, 'cluster')}]")


def _show_curves(sweep: Sweep, scores: Scores, score: str) -> None:
    """A curve through the current settings along each axis, and those settings' clusters."""

    def apply(axis: Axis, pick: Pick) -> None:
        change_settings(**axis.setting_for(min(axis.values, key=lambda x: abs(x - pick.x))))

    height = _CURVE_HEIGHT if sweep.plane else _MAP_HEIGHT
    with st.grid(len(sweep.axes) + 1, min_column_width=200):
        for axis in sweep.axes:
            figure, key = sensitivity.score_curve(sweep, axis, scores, score), f"{axis.name}-curve"
            title, note = f"{axis.symbol} alone", f"{sweep.counts_along(axis)}."
            show_chart(figure, key, title, note, height, on_click=partial(apply, axis))
        labels = sweep.labels[sweep.current].astype(int)
        slots = stable_slots(labels, remember=True)
        figure = cluster_figure(current_map(), labels, slots=slots, legend=False)
        note = ", ".join(f"{axis.symbol} = {axis.at(sweep.current):g}" for axis in sweep.axes)
        show_chart(figure, "swept-clusters", "The current clusters", f"{note}.", height)
