"""Files that are made only when asked for, and named after the input."""

from codecs import BOM_UTF8
from collections.abc import Callable
from typing import Any

import streamlit as st

from ltmr_core.arrays import Ints
from ltmr_core.study.study import Study
from ltmr_core.wording import file_stem
from pages.components.files import save_button
from pages.components.state import current_study
from pages.components.views.scene import Scene

ALL_COLUMNS = "all your columns, the excluded ones too"


def offer_file(
    scene: Scene, label: str, ending: str, make: Callable[[], str | bytes], **look: Any
) -> None:
    offer_download(label, f"{file_stem(scene.dataset.name)}-{ending}", make, **look)


def offer_download(label: str, name: str, make: Callable[[], str | bytes], **look: Any) -> None:
    st.download_button(
        label,
        lambda: for_excel(name, make()),
        name,
        icon=":material/download:",
        on_click="ignore",
        **look,
    )


def offer_project(scene: Scene) -> None:
    save_button(scene.dataset.name, current_study().to_project)


def clustered_file(study: Study, suffix: str = ".csv", points: Ints | None = None) -> bytes:
    from ltmr_core import io
    from ltmr_core.present import tables  # pandas would delay the first chart

    return io.table_bytes(tables.clustered_table(study, points), suffix)


def for_excel(name: str, content: str | bytes) -> str | bytes:
    """Excel reads a CSV as UTF-8 only after a byte-order mark. Other files stay as they are."""
    if not name.endswith((".csv", ".tsv")):
        return content
    data = content.encode() if isinstance(content, str) else content
    return data if data.startswith(BOM_UTF8) else BOM_UTF8 + data
