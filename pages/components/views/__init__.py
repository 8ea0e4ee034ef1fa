"""The views of the Explore page. Only the open one is imported, computed and sent."""

from importlib import import_module

from pages.components.files import open_clicked_thumbnails
from pages.components.maps import finish_map, wanted_projection
from pages.components.shell import ROW_VIEWS, choose_view, show_way_on
from pages.components.state import current_view, is_presenting
from pages.components.views.answer import show_selection
from pages.components.views.scene import Scene
from pages.components.views.trust import go_on_measuring

_STEPS = ("graph", "eigenvectors", "bits", "tree")


def show_tabs() -> None:
    view, (tabs, stages) = current_view(), ROW_VIEWS
    choose_view(ROW_VIEWS, width="stretch", wrap=True)
    if view in stages:
        show_way_on(stages, can_leave=is_presenting())
    elif is_presenting() and view != "board":
        show_way_on({view: tabs[view]}, can_leave=True)


def show_view(scene: Scene | None) -> None:
    """Without a result, only the data can be looked at."""
    view = current_view()
    if scene is not None or view == "data":
        name = view.replace("-", "_")
        module, function = ("steps", f"show_{name}") if view in _STEPS else (name, "show")
        getattr(import_module(f"{__name__}.{module}"), function)(scene)
    if scene is not None:
        show_selection(scene)
        open_clicked_thumbnails(scene.dataset)
        finish_map(scene.projection)
        if view not in ("board", *ROW_VIEWS.stages) and scene.projection == wanted_projection():
            go_on_measuring(scene)
