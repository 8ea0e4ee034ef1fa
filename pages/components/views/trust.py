"""How stable the clusters are, the rows that fit none, and the way to set those aside and back."""

import numpy as np
import streamlit as st

from ltmr_core.present.answer import fate_of_the_rest, stability_text
from ltmr_core.present.cards import oddest_html, profile_css
from ltmr_core.present.outliers import outliers_text
from ltmr_core.study.outliers import OUTLYING
from ltmr_core.wording import count_of
from pages.components import results
from pages.components.progress import has_failed, in_background
from pages.components.views.scene import Scene
from pages.components.widgets import bound

_MOST_LISTED = 20


def show_findings(scene: Scene) -> None:
    """Beside the map, where their late arrival moves nothing."""
    if scene.stability is not None:
        text = f"{stability_text(scene.result, scene.stability)}."
    else:
        text = "Measuring failed." if has_failed(scene.study.stability_key) else "Measuring…"
    if scene.outliers and len(scene.outliers.points):
        text += f" {outliers_text(scene.study)}"
    st.container(key="findings").markdown(f"**Can they be trusted?** {text}")


def go_on_measuring(scene: Scene) -> None:
    study = scene.study
    for known, key, work in (
        (scene.outliers, study.outliers_key, lambda: study.outliers),
        (scene.stability, study.stability_key, lambda: study.stability),
    ):
        if known is None and not has_failed(key):
            in_background(key, work)
            return


def show_outliers(scene: Scene) -> None:
    study, scores = scene.study, scene.outlier_scores
    with st.container(gap="xsmall", key="outliers"):
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            st.markdown(f"**Outliers.** {_finding(scene)}", width="content")
            st.toggle(
                "Set outliers aside",
                help=f"They get the cluster −1, in new rows too. {fate_of_the_rest(scene.result)}",
                **bound("outliers-aside", study.sets_outliers_aside, results.set_outliers_aside),
            )
            if scores is not None and len(shown := np.flatnonzero(scores > OUTLYING)):
                st.button("Select them", on_click=scene.focus.select, args=(shown,))
            if count := len(study.valid_corrections.set_aside):
                st.button(
                    f"Bring back the {count_of(count, 'row')} that you set aside",
                    on_click=results.bring_rows_back,
                )
        if scene.outliers and len(scene.outliers.points):
            key = ("oddest", study.whole_dataset, study.outliers_key)
            listing = study.cache.get(key, lambda: oddest_html(study, _MOST_LISTED))
            st.html(f"<style>{profile_css()}</style>{listing}")


def _finding(scene: Scene) -> str:
    if scene.outliers is not None:
        return outliers_text(scene.study)
    return "They could not be found." if has_failed(scene.study.outliers_key) else "Looking…"
