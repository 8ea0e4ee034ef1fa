"""How the result depends on the settings that its method responds to."""

from pages.components.router import ensure_routed
from pages.components.sensitivity import show_sensitivity

ensure_routed()
show_sensitivity()
