"""Stage 3: the matrix of binary vectors."""

from typing import NamedTuple

import numpy as np
import streamlit as st

from ltmr_core.arrays import Ints
from ltmr_core.ltm.binarize import binary_vector_name
from ltmr_core.present.explanations import home_clusters, result_numbers
from ltmr_core.present.plots.points import spill_figure
from ltmr_core.present.plots.spectrum import MAX_COLUMNS, bits_figure
from ltmr_core.profiles.wording import count_of
from pages.components.binding import choose_one
from pages.components.chart import show_chart
from pages.components.text import show_remarks
from pages.components.views.scene import HEIGHT, Scene, open_bit, show_map, side_by_side


class Classes(NamedTuple):
    """The paper's classes at the shown q, against which every stage measures spill."""

    labels: Ints
    slots: Ints
    word: str  # "cluster" if they are the clusters in use, whose numbers they then have


def papers_classes(scene: Scene) -> Classes:
    candidate = scene.candidate
    if (numbers := result_numbers(candidate, scene.labels)) is not None:
        return Classes(numbers[candidate.labels], scene.slots, "cluster")
    return Classes(candidate.labels, scene.slots[home_clusters(candidate, scene.labels)], "class")


def total_spill(scene: Scene) -> str:
    classes = count_of(scene.candidate.n_clusters, "class")
    return f"Here {scene.candidate.tree.misfit:.1%} spills out of the paper's {classes}."


def show(scene: Scene) -> None:
    bits, classes = scene.analysis.bits, papers_classes(scene)
    columns = {binary_vector_name(column): column for column in range(bits.matrix.shape[1])}
    left, right = side_by_side()
    with left:
        show_support(scene, classes)
    with right:
        show_chart(
            bits_figure(
                bits,
                classes.labels,
                scene.q,
                slots=classes.slots,
                word=classes.word,
                opened=scene.bit,
                selected=scene.map.selected,
            ),
            key="bits",
            title=f"All {len(columns)} binary vectors",
            note="A row for each vector, a column for each point. Click a row to see it.",
            height=HEIGHT,
            grow=True,
            on_click=lambda pick: open_bit(columns.get(pick.y)),
        )
    with st.container(horizontal=True, gap="medium", key="stage-text"):
        st.markdown(
            "**Step 3 of 5.** Each point is now a pattern of bits. The paper's method groups the "
            f"points by the *primary* bits, from the first q = {scene.q} eigenvectors, and tests "
            "the groups with the *secondary* ones. In the *ideal case* each of those stays inside "
            f"one group. {total_spill(scene)} "
            + ("The clusters in use are other groups. " if classes.word == "class" else "")
            + "On real data even good clusters have spill, so it alone does not condemn one.",
            width="stretch",
        )
        choose_bit(scene)
    if scene.dataset.n_points > MAX_COLUMNS:
        show_remarks([f"The matrix shows {MAX_COLUMNS} points, drawn at random."])


def show_support(scene: Scene, classes: Classes) -> None:
    """The open binary vector on the map, and how much of it leaves its main class."""
    labels, slots, word = classes
    support = scene.analysis.bits.matrix[:, scene.bit]
    shares = np.bincount(labels[support], minlength=1)
    size, spill = int(shares.sum()), int(shares.sum() - shares.max())
    note = f"Of these, {spill:,} spill out of the paper's {word} {shares.argmax()}."
    if not spill:
        note = f"All lie in the paper's {word} {shares.argmax()}." if size else "It plays no part."
    title = f"{binary_vector_name(scene.bit)} marks {count_of(size, 'point')}"
    show_map(scene, spill_figure(scene.map, support, labels, slots=slots, word=word), title, note)


def choose_bit(scene: Scene) -> None:
    columns = range(scene.analysis.bits.matrix.shape[1])
    names = {column: binary_vector_name(column) for column in columns}
    choose_one("Binary vector", names, scene.bit, open_bit, key="bit-choice", width=130)
