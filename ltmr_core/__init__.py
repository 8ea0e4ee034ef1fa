"""Spectral clustering that finds the number of clusters itself, by LTM-Rounding."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ltmr_core.errors import InputError

if TYPE_CHECKING:
    from ltmr_core.api import Study, cluster, open_study
    from ltmr_core.estimator import LTMRounding
    from ltmr_core.images import cut_out, segment_image, segment_together

__all__ = [
    "InputError",
    "LTMRounding",
    "Study",
    "cluster",
    "cut_out",
    "open_study",
    "segment_image",
    "segment_together",
]

# Imported on first use, so that `ltmr --help` and the app's first screen load only what they need.
_HOMES = {
    "LTMRounding": "ltmr_core.estimator",
    "Study": "ltmr_core.api",
    "cluster": "ltmr_core.api",
    "open_study": "ltmr_core.api",
    "cut_out": "ltmr_core.images",
    "segment_image": "ltmr_core.images",
    "segment_together": "ltmr_core.images",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    if name in ("datasets", "images", "io", "metrics", "project"):
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
