"""How it works: the board, on the map that the other views have."""

from pages.components.board import show_board
from pages.components.views.scene import Scene


def show(scene: Scene) -> None:
    show_board(scene.map, scene.slots)
