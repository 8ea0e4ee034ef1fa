"""The parts of the Compare page."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from ltmr_core.arrays import Ints
from ltmr_core.datasets import SAMPLES, load_sample
from ltmr_core.features.prepared import Prepared
from ltmr_core.io import table_bytes
from ltmr_core.pipeline import Analysis
from ltmr_core.present.comparison import (
    COMPARED,
    NAIVE,
    ON_DATA,
    TOLD_K,
    Trial,
    comparison_rows,
    noise_figure,
    run_trial,
    settings_for,
    who_agrees,
)
from ltmr_core.present.plots.point_map import thumbnail
from ltmr_core.present.plots.style import ZERO, match_slots, slot_rgb, to_rgb
from ltmr_core.rivals.on_data import NOISE, hdbscan_work
from ltmr_core.settings import Settings
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of, file_stem, score_text, share_text
from pages.components.chart import show_chart
from pages.components.state import open_explorer, stable_slots
from pages.components.text import literal
from pages.components.views.downloads import for_excel
from pages.components.views.scene import current_map
from pages.components.web import read_asset

# Beyond this many points, slow work waits until it is asked for.
MAX_POINTS_UNASKED = 20_000
# Likewise for HDBSCAN, which cannot be stopped, and so beyond the second is not offered.
MAX_WORK_UNASKED, MAX_WORK = 2e9, 2e11
N_NOISE_LEVELS = 8
CARDS_IN_A_ROW = 7


def trial_of(method: str, study: Study, k: int) -> Trial:
    analysis = study.analysis.using(_for(method, study, k))
    told = k if method in TOLD_K else None
    # Those on the data itself depend on neither the graph nor the spectrum.
    reads = (analysis.settings.metric, analysis.settings.random_state)
    key = ("trial", method, told, analysis.key, reads if method in ON_DATA else analysis.settings)
    return study.cache.get(key, lambda: run_trial(analysis, method, k))


def _for(method: str, study: Study, k: int) -> Settings:
    if method in ON_DATA:
        return study.settings
    is_own = not (study.is_similarity_named or study.settings.similarity == "precomputed")
    return settings_for(method, study.settings, k, own_graph=is_own)


def choose_told_k(study: Study) -> int:
    """The k for the methods that need one: at first the user's, the true one or refined's."""
    dataset, settings = study.dataset, study.settings
    if settings.n_clusters is not None:
        k = settings.n_clusters
    elif dataset.truth_codes is not None:
        k = int(dataset.truth_codes.max()) + 1
    else:
        k = trial_of("refined", study, 0).clustering.n_clusters
    most = min(settings.n_eigenvectors, dataset.n_points)
    return st.sidebar.number_input(
        "k for the methods that are told it",
        1,
        most,
        min(k, most),
        key=f"told-k-{dataset.name}-{k}-{most}",
        persist_state="session",
    )


def show_cards(study: Study, k: int) -> list[Trial]:
    """The paper's Figure 7, a picture per method. Each appears when it is ready."""
    st.html(f"<style>{read_asset('compare.css')}</style>")
    dataset = study.dataset
    left_out = (*NAIVE, *(ON_DATA if dataset.is_graph else ()))
    unaided = [method for method in COMPARED if method not in (*TOLD_K, *left_out)]
    told = [method for method in TOLD_K if method not in left_out]
    with st.container(key="cards"):
        st.markdown("**Methods that find k themselves**")
        *columns, truth_place = st.columns(CARDS_IN_A_ROW, gap="xsmall")
        places = dict(zip(unaided, columns, strict=False))
        st.markdown(f"**Methods that are told k = {k}**")
        places |= dict(zip(told, st.columns(CARDS_IN_A_ROW, gap="xsmall"), strict=False))
        if dataset.is_graph:
            st.caption("k-means and HDBSCAN on the data need columns, and this data is a graph.")
    if (classes := dataset.truth_codes) is not None:
        with truth_place, st.container(gap="xxsmall"):
            show_picture("True labels", classes, stable_slots(classes)[classes])
            st.markdown(f":small[**{count_of(int(classes.max()) + 1, 'cluster')}**]")
    return _fill(places, study, k)


def show_naive_cards(study: Study, k: int) -> list[Trial]:
    """Folded away, and run only once unfolded."""
    label = "The paper's two naive roundings, which are exact only in the ideal case"
    fold = st.expander(label, key="naive-cards", on_change="rerun")
    if not fold.open:
        return []
    return _fill(
        dict(zip(NAIVE, fold.columns(CARDS_IN_A_ROW, gap="xsmall"), strict=False)), study, k
    )


def show_who_agrees(trials: Sequence[Trial], groups: Sequence[Sequence[Trial]]) -> None:
    answers = who_agrees(trials, groups)
    lines = (f"<dt>{escape(what)}</dt><dd>{escape(who)}</dd>" for what, who in answers)
    st.html(f'<dl class="ltmr-agreement">{"".join(lines)}</dl>')


def show_table(dataset: Prepared, trials: list[Trial]) -> None:
    """The paper's Table 1. Without true labels, the others are scored against refined."""
    truth = dataset.truth_codes
    reference = trials[0].clustering.labels if truth is None else truth
    table = pd.DataFrame(comparison_rows(trials, reference)).astype({"q": "Int64"})
    st.markdown(f"**Scores against {trials[0].title if truth is None else 'the true labels'}**")
    st.container(key="scores").table(_as_text(table), hide_index=True, border="horizontal")
    st.caption(
        "q is the number of eigenvectors used. The Rand index (RI) is 1 for a perfect match, and "
        "so is its adjusted form (ARI), on which chance scores 0. The variation of information "
        "(VI, in bits) is 0 for a perfect match. HDBSCAN's noise is scored as one more "
        "group. Times leave out the graph and the eigenvectors."
    )
    st.download_button(
        "Download the table",
        lambda: for_excel(".csv", table_bytes(table, ".csv")),
        f"{file_stem(dataset.name)}-comparison.csv",
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
    )
    st.caption("It holds this table, and none of your rows.")


def show_noise_sweep(study: Study, k: int, methods: list[str]) -> None:
    """For a generated sample, each method's Rand index at eight levels of noise."""
    dataset = study.dataset
    choice = dataset.sample
    if choice is None or dataset.n_points > MAX_POINTS_UNASKED:
        return
    most = SAMPLES[choice.key].max_noise
    if most is None or not st.toggle("Repeat at eight levels of noise"):
        return

    variants = {method: _for(method, study, k) for method in methods}

    def scores_at(noise: float) -> dict[str, float]:
        noisy = load_sample(choice.key, choice.n_points, noise=noise, seed=choice.seed)
        analysis = Analysis(noisy.points, study.settings)
        trials = (run_trial(analysis.using(own), method, k) for method, own in variants.items())
        return {trial.method: trial.against(noisy.labels).ri for trial in trials}

    noises = np.linspace(0.1 * most, 0.8 * most, N_NOISE_LEVELS).round(4).tolist()
    key = ("noise sweep", replace(choice, noise=None), k, *variants.items())
    levels = study.cache.get(key, lambda: [scores_at(noise) for noise in noises])
    show_chart(
        noise_figure(noises, {COMPARED[m]: [level[m] for level in levels] for m in methods}),
        key="noise-sweep",
        title="Agreement with the truth as the noise grows",
        note="One run per level. Dotted methods were told k. Click a name to hide its line.",
    )
    st.caption(
        "In the paper's Table 1, its method leads these rivals under noise. **That lead did not "
        "reproduce.** On our reconstruction of its data, the method is about level with "
        "ROT-Rounding, and behind k-means and the Gaussian mixture on the noisiest sets."
    )


def _fill(places: dict[str, Any], study: Study, k: int) -> list[Trial]:
    dataset = study.dataset
    reference = dataset.truth_codes
    if reference is None:
        reference = trial_of("refined", study, k).clustering.labels
    colours, trials = stable_slots(reference)[reference], {}
    for method in sorted(
        places, key=("containment", "paper", "hdbscan").__contains__
    ):  # the slowest
        with places[method], st.container(key=f"card-{method}", gap="xxsmall"):
            if not _is_wanted(method, dataset):
                continue
            trials[method] = trial_of(method, study, k)
            _show_card(dataset, trials[method], colours)
            look: dict[str, Any] = {"type": "tertiary", "icon": ":material/open_in_new:"}
            if method not in ON_DATA and st.button("Explore", key=f"open-{method}", **look):
                open_explorer(settings=_for(method, study, k))
    return [trials[method] for method in places if method in trials]


def _show_card(dataset: Prepared, trial: Trial, colours: Ints) -> None:
    found = trial.clustering
    show_picture(trial.title, found.labels, colours, help=COMPARED[trial.method].summary)
    counts = [f"**{count_of(found.n_clusters, 'cluster')}**"]
    counts += [f"q = {found.q}"] * bool(found.q)
    counts += [f"{share_text(trial.noise_share)} noise"] * bool(trial.noise_share)
    figures = [f"{trial.seconds * 1000:,.0f} ms" if trial.seconds >= 0.001 else "under 1 ms"]
    if dataset.truth_codes is not None:
        figures.insert(0, f"ARI **{score_text(trial.against(dataset.truth_codes).ari)}**")
    st.markdown(f":small[{' · '.join(counts)}]  \n:small[{' · '.join(figures)}]")


def show_picture(title: str, labels: Ints, colours: Ints, help: str | None = None) -> None:
    """A raster picture, since ten WebGL charts are more than a browser allows."""
    st.markdown(f":small[{title}]", help=help)
    rgb, placed = np.full((len(labels), 3), to_rgb(ZERO), np.uint8), labels != NOISE
    if placed.any():
        # Numbered by their first points, equal partitions get equal colours.
        clusters = pd.factorize(labels[placed])[0]
        rgb[placed] = slot_rgb(match_slots(clusters, colours[placed]))[clusters]
    picture = thumbnail(current_map().coordinates, rgb, width=360, height=240)
    st.image(picture, output_format="PNG", width="stretch")


def _is_wanted(method: str, dataset: Prepared) -> bool:
    """Slow work waits until it is asked for."""
    title, work = COMPARED[method].title, hdbscan_work(dataset.values.shape) * (method == "hdbscan")
    if work > MAX_WORK:
        st.caption(f"{title} is left out, since it would take too long on this much.")
        return False
    if work > MAX_WORK_UNASKED or (method == "paper" and dataset.n_points > MAX_POINTS_UNASKED):
        label = f"Run {title}, which can take minutes on this many points"
        return st.checkbox(label, key=f"run-{method}-{dataset.key}")
    return True


def _as_text(table: pd.DataFrame) -> pd.DataFrame:
    """For `st.table`, which wraps the long reasons but reads its cells as Markdown."""
    formats: dict[str, Callable[[Any], str]] = {
        "Told k": lambda told: "yes" if told else "no",
        "q": lambda q: "none" if pd.isna(q) else f"{q:.0f}",
        **dict.fromkeys(("RI", "ARI", "VI", "Seconds"), "{:z.3f}".format),
    }
    return table.apply(lambda column: column.map(formats.get(column.name, str)).map(literal))
