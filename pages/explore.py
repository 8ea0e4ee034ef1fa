"""Cluster some data, and look at every stage on the way."""

from pkgutil import resolve_name

from pages.components import state
from pages.components.board import show_board
from pages.components.router import ensure_routed
from pages.components.shell import PAPERS_STAGES, ROW_VIEWS, choose_view, show_way_on
from pages.components.sidebar import show_sidebar
from pages.components.views.answer import go_on_measuring, show_answer
from pages.components.views.scene import finish_map, wanted_projection
from pages.components.views.selection import open_clicked_thumbnails, show_selection

STEPS = ("graph", "eigenvectors", "bits", "tree")  # any other view has a module of its own

ensure_routed()
show_sidebar()
scene = show_answer()
view, (tabs, stages) = state.current_view(), ROW_VIEWS
if scene and scene.analysis.settings.method == "refined" and view not in PAPERS_STAGES:
    stages = {name: title for name, title in stages.items() if name not in PAPERS_STAGES}
choose_view(ROW_VIEWS, width="stretch", wrap=True)
if view in stages or (state.is_presenting() and view != "board"):
    show_way_on(stages if view in stages else {view: tabs[view]}, can_leave=state.is_presenting())
if scene and view == "board":
    show_board(scene.map, scene.slots)
elif scene or view == "data":  # without a result, only the data can be looked at
    show = f"steps:show_{view}" if view in STEPS else f"{view.replace('-', '_')}:show"
    resolve_name(f"pages.components.views.{show}")(scene)
if scene:
    show_selection(scene)
    open_clicked_thumbnails(scene)
    finish_map(scene.projection)
    if view not in ("board", *stages) and scene.projection == wanted_projection():
        go_on_measuring(scene)
