"""Put another file's rows into the clusters as they stand."""

from functools import partial

import numpy as np
import streamlit as st

from ltmr_core import InputError, io
from ltmr_core.arrays import digest
from ltmr_core.models.loading import ModelNeeded
from ltmr_core.present.plots.bars import MOST_SHOWN, shares_figure
from ltmr_core.present.rows import assigned_table
from ltmr_core.profiles.pictures import photographs_of
from ltmr_core.readers.options import File
from ltmr_core.study.assigning import Assignment
from ltmr_core.study.labelled_rows import assigned_cells, cluster_sizes, shares
from ltmr_core.wording import count_of, file_stem
from pages.components import state
from pages.components.chart import show_chart
from pages.components.downloads import offer_download
from pages.components.files import file_uploader
from pages.components.progress import cancellable, expect_long_work, offer_model
from pages.components.text import literal, show_error, show_remarks
from pages.components.views.scene import Scene
from pages.components.widgets import row, side_by_side

_MAX_LISTED = 10_000


def show(scene: Scene) -> None:
    work = state.workspace().current
    files: dict[str, File] = st.session_state.setdefault("new_rows", {})
    left, right = side_by_side(400)
    with left:
        take, several = partial(files.__setitem__, work), bool(photographs_of(scene.dataset))
        file_uploader(_invitation(scene), "new-rows", take, accept_multiple_files=several)
        if (file := files.get(work)) is None:
            st.caption(
                "The clusters stay as they are, with your names and edits. To do this another "
                "day, save the project and open it again, or run `ltmr assign PROJECT FILE`."
            )
            return
        try:
            with cancellable(lambda: files.pop(work, None)):
                new = _assignment(file)
        except ModelNeeded as needed:
            if offer_model(needed.model, "Assigning new rows"):
                st.rerun()
            return
        except InputError as error:
            show_error(f"{file.name} was not assigned. {error}")
            return
        _show_outcome(scene, file, new)
    with right:
        table = shares(scene.study, cluster_sizes(new.labels, scene.result.n_clusters))
        note = "Grey is the fitted rows, and colour the new ones."
        note += f" The {MOST_SHOWN} that changed most." * (len(table) > MOST_SHOWN)
        show_chart(shares_figure(table, scene.slots), "shares", "Shares before and after", note)


def _invitation(scene: Scene) -> str:
    if photographs_of(scene.dataset):
        return "New photographs, or a zip of them"
    if not scene.dataset.is_graph:
        return "A file of new rows, with the same columns in any order"
    if state.current_study().whole_dataset.kind == "edges":
        return "A file of edges that link new nodes to known ones"
    return "A file of new rows, with a number for each point of this matrix"


def _assignment(file: File) -> Assignment:
    study = state.current_study()

    def assign() -> Assignment:
        expect_long_work()
        return study.labeller.assign(file)

    fitted = study.whole_dataset, study.choices, study.sets_outliers_aside, digest(study.labels)
    return study.cache.get(("assigned", fitted, file), assign)


def _show_outcome(scene: Scene, file: File, new: Assignment) -> None:
    names, n_placed = scene.result.names, int(np.sum(new.labels >= 0))
    count = count_of(len(new.labels), scene.dataset.noun if scene.dataset.is_graph else "row")
    some = "" if n_placed == len(new.labels) else f"{n_placed:,} of "
    with row("assigned"):
        st.markdown(f"Assigned **{some}{count}** of {literal(file.name)}", width="stretch")
        offer_download(
            "Assigned rows",
            f"{file_stem(file.name)}-clusters.csv",
            lambda: io.table_bytes(assigned_cells(new, names), ".csv"),
            type="primary",
        )
    st.caption("The download has every new row with all its columns, and adds its cluster.")
    show_remarks(new.remarks)
    st.dataframe(assigned_table(new, names, _MAX_LISTED), height=300, placeholder="")
    if len(new.labels) > _MAX_LISTED:
        st.caption(f"The first {_MAX_LISTED:,} are listed. The download has all.")
