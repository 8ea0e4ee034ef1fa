"""Every rounding method side by side, and what people would use otherwise."""

from pages.components.compare import show_comparison
from pages.components.router import ensure_routed

ensure_routed()
show_comparison()
