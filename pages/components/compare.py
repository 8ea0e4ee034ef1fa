"""The Compare page: a picture for each method, who agrees, a table of scores, and rising noise."""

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
from ltmr_core.present import comparison
from ltmr_core.present.comparison import COMPARED, NAIVE, ON_DATA, TOLD_K, Trial, run_trial
from ltmr_core.present.plots.point_map import thumbnail
from ltmr_core.present.plots.style import ZERO, match_slots, slot_rgb, to_rgb
from ltmr_core.rivals.on_data import NOISE, hdbscan_work
from ltmr_core.settings import SIMILARITIES, Settings
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of, score_text, share_text
from pages.components import state
from pages.components.chart import show_chart
from pages.components.downloads import offer_file
from pages.components.sidebar import choose_study_and_settings
from pages.components.text import literal, show_headline
from pages.components.views.scene import current_map, current_projection, finish_map

# Beyond this many points, slow work waits until it is asked for.
MAX_POINTS_UNASKED = 20_000
# Likewise for HDBSCAN, which cannot be stopped, and so beyond the second is not offered.
MAX_WORK_UNASKED, MAX_WORK = 2e9, 2e11
_SLOWEST = ("containment", "paper", "hdbscan")


def show_comparison() -> None:
    study = choose_study_and_settings(hide=("method", "n_clusters"))
    dataset, top, projection = study.dataset, st.container(gap="xsmall"), current_projection()
    k = _choose_told_k(study)
    methods = [m for m in COMPARED if m not in NAIVE and not (dataset.is_graph and m in ON_DATA)]
    st.markdown("**Methods that find k themselves**")
    unaided = card_row("unaided")
    st.markdown(f"**Methods that are told k = {k}**")
    told = card_row("told")
    trials = _show_cards({m: told if m in TOLD_K else unaided for m in methods}, study, k)
    if (classes := dataset.truth_codes) is not None:
        with unaided.container(gap="xxsmall"):
            show_picture("True labels", classes, state.stable_slots(classes)[classes])
            st.markdown(f":small[**{count_of(int(classes.max()) + 1, 'cluster')}**]")
    with top:
        _show_agreement(dataset, trials)
    st.caption(
        "Methods agree when they find as many clusters, and every two have an ARI of at least "
        f"{comparison.ALIKE_ARI}. {_graphs_in_use(study)} "
        + "k-means and HDBSCAN on the data need columns, and this is a graph."
        * dataset.is_graph
    )
    label = "The paper's two naive roundings, which are exact only in the ideal case"
    if (fold := st.expander(label, key="naive-cards", on_change="rerun")).open:
        with fold:
            trials += _show_cards(dict.fromkeys(NAIVE, card_row("naive")), study, k)
    _show_table(dataset, trials)
    _show_noise_sweep(study, k, [trial.method for trial in trials])
    finish_map(projection)


def _graphs_in_use(study: Study) -> str:
    def name(method: str) -> str:
        analysis = study.analysis.using(_settings_for(method, study, 0))
        count = analysis.graph.n_neighbors
        return SIMILARITIES[analysis.settings.similarity].title + f", {count} neighbours" * bool(
            count
        )

    if study.is_similarity_named or study.dataset.is_graph:
        return "The spectral ones share one graph."
    shared, own = name("refined"), name("paper")
    return f"The spectral ones share a graph ({shared}), but the published one has its own ({own})."


def _choose_told_k(study: Study) -> int:
    """The k for the methods that need one: at first the user's, the true one or refined's."""
    dataset, most = study.dataset, min(study.settings.n_eigenvectors, study.dataset.n_points)
    k = study.settings.n_clusters or int(_reference(study).max()) + 1
    label, key = "k for the methods that are told it", f"told-k-{dataset.name}-{k}-{most}"
    return st.sidebar.number_input(label, 1, most, min(k, most), key=key, persist_state="session")


def _reference(study: Study) -> Ints:
    """What the methods are scored against: the true labels, or else refined's."""
    truth = study.dataset.truth_codes
    return _trial_of("refined", study, 0).clustering.labels if truth is None else truth


def _settings_for(method: str, study: Study, k: int) -> Settings:
    if method in ON_DATA:
        return study.settings
    is_own = not (study.is_similarity_named or study.settings.similarity == "precomputed")
    return comparison.settings_for(method, study.settings, k, own_graph=is_own)


def _trial_of(method: str, study: Study, k: int) -> Trial:
    analysis = study.analysis.using(_settings_for(method, study, k))
    told = k if method in TOLD_K else None
    # Those on the data itself depend on neither the graph nor the spectrum.
    reads = (analysis.settings.metric, analysis.settings.random_state)
    key = ("trial", method, told, analysis.key, reads if method in ON_DATA else analysis.settings)
    return state.cached(key, lambda: run_trial(analysis, method, k))


def card_row(name: str) -> Any:
    """app.css lays its children out in a grid."""
    return st.container(key=f"cards-{name}")


def _show_cards(rows: dict[str, Any], study: Study, k: int) -> list[Trial]:
    """The paper's Figure 7, a picture per method in its row. Each appears when it is ready."""
    cards = {m: row.container(key=f"card-{m}", gap="xxsmall") for m, row in rows.items()}
    reference, trials = _reference(study), {}
    colours = state.stable_slots(reference)[reference]
    for method in sorted(cards, key=_SLOWEST.__contains__):
        with cards[method]:
            if not _is_wanted(method, study.dataset):
                continue
            trials[method] = _trial_of(method, study, k)
            _show_card(study.dataset, trials[method], colours)
            look: dict[str, Any] = {"type": "tertiary", "icon": ":material/open_in_new:"}
            if method not in ON_DATA and st.button("Explore", key=f"open-{method}", **look):
                state.open_explorer(settings=_settings_for(method, study, k))
    return [trials[method] for method in cards if method in trials]


def _is_wanted(method: str, dataset: Prepared) -> bool:
    title, work = COMPARED[method].title, hdbscan_work(dataset.values.shape) * (method == "hdbscan")
    if work > MAX_WORK:
        st.caption(f"{title} is left out, since it would take too long on this much.")
        return False
    if work > MAX_WORK_UNASKED or (method == "paper" and dataset.n_points > MAX_POINTS_UNASKED):
        label = f"Run {title}, which can take minutes on this many points"
        return st.checkbox(label, key=f"run-{method}-{dataset.key}")
    return True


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


def _show_agreement(dataset: Prepared, trials: Sequence[Trial]) -> None:
    groups = comparison.agreeing_groups(trials)
    detail = f"{dataset.name} · {comparison.comparison_verdict(trials, dataset.truth_codes)}"
    show_headline(comparison.agreement_verdict(groups), detail)
    answers = comparison.who_agrees(trials, groups)
    lines = (f"<dt>{escape(what)}</dt><dd>{escape(who)}</dd>" for what, who in answers)
    st.html(f'<dl class="ltmr-agreement">{"".join(lines)}</dl>')


def _show_table(dataset: Prepared, trials: list[Trial]) -> None:
    """The paper's Table 1. `st.table` wraps the long reasons, but reads its cells as Markdown."""
    rows = comparison.comparison_rows(trials, _reference(state.current_study()))
    table = pd.DataFrame(rows).astype({"q": "Int64"})
    formats: dict[str, Callable[[Any], str]] = {
        "Told k": lambda told: "yes" if told else "no",
        "q": lambda q: "none" if pd.isna(q) else f"{q:.0f}",
        **dict.fromkeys(("RI", "ARI", "VI", "Seconds"), "{:z.3f}".format),
    }
    texts = table.apply(lambda column: column.map(formats.get(column.name, str)).map(literal))
    against = trials[0].title if dataset.truth_codes is None else "the true labels"
    st.markdown(f"**Scores against {against}**")
    st.container(key="scores").table(texts, hide_index=True, border="horizontal")
    st.caption(
        "q is the number of eigenvectors used. The Rand index (RI) is 1 for a perfect match, and "
        "so is its adjusted form (ARI), on which chance scores 0. The variation of information "
        "(VI, in bits) is 0 for a perfect match. HDBSCAN's noise is scored as one more group. "
        "Times leave out the graph and the eigenvectors. The download holds none of your rows."
    )
    offer_file("Download the table", "comparison.csv", lambda: table_bytes(table, ".csv"))


def _show_noise_sweep(study: Study, k: int, methods: list[str]) -> None:
    """For a generated sample, each method's Rand index at eight levels of noise."""
    if (choice := study.dataset.sample) is None or study.dataset.n_points > MAX_POINTS_UNASKED:
        return
    most = SAMPLES[choice.key].max_noise
    if most is None or not st.toggle("Repeat at eight levels of noise"):
        return
    variants = {method: _settings_for(method, study, k) for method in methods}

    def scores_at(noise: float) -> dict[str, float]:
        noisy = load_sample(choice.key, choice.n_points, noise=noise, seed=choice.seed)
        analysis = Analysis(noisy.points, study.settings)
        trials = (run_trial(analysis.using(own), method, k) for method, own in variants.items())
        return {trial.method: trial.against(noisy.labels).ri for trial in trials}

    noises = np.linspace(0.1 * most, 0.8 * most, 8).round(4).tolist()
    key = ("noise sweep", replace(choice, noise=None), k, *variants.items())
    levels = state.cached(key, lambda: [scores_at(noise) for noise in noises])
    lines = {COMPARED[method]: [level[method] for level in levels] for method in methods}
    figure = comparison.noise_figure(noises, lines)
    note = "One run per level. Dotted methods were told k. Click a name to hide its line."
    show_chart(figure, "noise-sweep", "Agreement with the truth as the noise grows", note)
    st.caption(
        "In the paper's Table 1, its method leads these rivals under noise. **That lead did not "
        "reproduce.** On our reconstruction of its data, the method is about level with "
        "ROT-Rounding, and behind k-means and the Gaussian mixture on the noisiest sets."
    )
