"""Cluster some data, and look at every stage on the way."""

from pages.components.router import ensure_routed
from pages.components.sidebar import show_sidebar
from pages.components.views import show_tabs, show_view
from pages.components.views.answer import show_answer

ensure_routed()
show_sidebar()
scene = show_answer()
show_tabs()
show_view(scene)
