"""The first screen: every stage of the paper's method, beside the clusters of the other."""

import numpy as np

from ltmr_core.present.advice import graph_remedy
from ltmr_core.present.answer import verdict
from ltmr_core.present.board.board import Beside, Board
from ltmr_core.present.board.grounds import point_ground
from ltmr_core.present.board.wording import REFINED, graph_name, settings_named
from ltmr_core.present.plots.style import colour_of, match_slots
from ltmr_core.settings import METHODS
from pages.components import state
from pages.components.board import Looking, show_board
from pages.components.views.scene import Scene, open_bit

_VIEW_OF_PANEL = {
    "graph": "graph",
    "eigenvectors": "eigenvectors",
    "bits": "bits",
    "bic": "why-q",
    "paper": "tree",
    "beside": "clusters",
    "point": "why-point",
}


def show(scene: Scene) -> None:
    analysis, settings = scene.analysis, scene.analysis.settings
    is_papers = scene.is_papers
    board = Board(
        point_ground(scene.dataset, scene.map),
        analysis.graph,
        analysis.graph_key,
        graph_name(analysis.graph, settings.n_neighbors),
        analysis.spectrum,
        scene.paper,
        _refined_beside(scene) if is_papers else _result_beside(scene),
        remedy=graph_remedy(analysis, scene.paper),
    )

    def open_panel(panel: str, looking: Looking) -> None:
        if panel == "beside" and is_papers:  # Clusters shows the method in use
            state.change_settings(method="refined")
        if not is_papers:  # or else a look would change the result
            scene.go_to_q(looking.q or scene.paper.q)
        open_bit(looking.bit)
        state.present(looking.is_presenting)
        state.open_view(_VIEW_OF_PANEL[panel])

    selection = scene.focus.selection
    is_one = selection is not None and len(selection) == 1
    drawn = np.flatnonzero(board.ground.rows == selection).tolist() if is_one else []
    show_board(
        board,
        key="board",
        sliders=("delta", "eigenvectors", "neighbours"),
        on_open=open_panel,
        on_larger_k=lambda count: state.change_settings(n_eigenvectors=count),
        on_remedy=state.change_settings,
        on_select=lambda row: state.focus().select(None if row is None else np.array([row])),
        on_leave=state.leave_presentation if state.is_presenting() else None,
        presents=True,
        headline=scene.dataset.name,
        settings=settings_named(settings),
        inUse="paper" if is_papers else "beside",
        chosenQ=scene.result.chosen_q if is_papers else None,
        bit=scene.focus.bit,
        selected=drawn[0] if drawn else None,
    )


def _result_beside(scene: Scene) -> Beside:
    result, method = scene.result, scene.analysis.settings.method
    title, basis = REFINED if method == "refined" else (METHODS[method].title, "")
    if result.edited.reshaped or result.is_as_saved:
        basis = f"{verdict(result)}."
    elif result.chosen_level is not None or scene.analysis.settings.n_clusters is not None:
        basis = "You chose their number."
    return Beside(title, scene.labels, [colour_of(slot) for slot in scene.slots], basis)


def _refined_beside(scene: Scene) -> Beside:
    """On the paper's graph, and in the colours of the paper's clusters."""
    labels = scene.analysis.with_settings(method="refined").clustering.labels
    slots = match_slots(labels, scene.slots[scene.labels])
    return Beside(REFINED[0], labels, [colour_of(slot) for slot in slots], REFINED[1])
