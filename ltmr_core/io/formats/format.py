"""What each module of this package declares, as `FORMATS`, for `detect` to find."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ltmr_core.io.options import ReadOptions
from ltmr_core.io.table import Cells, Notes


@dataclass(frozen=True)
class Format:
    """Both functions take the file's bytes, or its decoded text if `is_text`."""

    read: Callable[[Any, ReadOptions, Notes], Cells]
    matches: Callable[[Any], object]
    is_text: bool = False
    suffixes: tuple[str, ...] = ()  # tried if the content matches no format
