"""Under the answer: whether texts were clustered, and how. And a way on when a model is lacking."""

import streamlit as st

from ltmr_core.models.catalogue import ENGLISH
from ltmr_core.present.advice import WITHOUT_MODEL, Switch, by_meaning, text_use
from pages.components import state
from pages.components.files import current_file, needed_model, read_again
from pages.components.models import model_button, offer_model
from pages.components.state import cached
from pages.components.text import literal, show_error


def show_text_use() -> None:
    dataset = state.current_study().whole_dataset
    if not (use := cached(("text use", dataset), lambda: text_use(dataset))):
        return
    with st.container(
        horizontal=True, vertical_alignment="center", gap="xsmall", key="notice-texts"
    ):
        st.markdown(literal(use.account), width="stretch")
        for switch in use.switches:
            _offer(switch)


def show_obstacle(message: str) -> None:
    """Why there is no result. Where the command would take or drop --embed, there is a button."""
    file = current_file()
    is_album = bool(file and file.table and file.table.album)
    if state.absent_work():
        st.info(literal(message), icon=":material/info:")
    elif model := needed_model():
        if offer_model(model, "Clustering pictures" if is_album else "Clustering by meaning"):
            read_again()
            st.rerun()
    else:
        show_error(message)
    if file is None or file.result is not None or is_album:
        return
    if file.options.by_meaning:
        _offer(Switch("Go on without a model", WITHOUT_MODEL))
    elif "--embed" in message:
        _offer(by_meaning(ENGLISH))


def _offer(switch: Switch) -> None:
    def take() -> None:
        if (file := current_file()) and file.result is None:
            read_again()
        state.commit(state.current_study().with_settings(**switch.options))

    key = f"switch-{switch.label}"
    if switch.model is None:
        st.button(switch.label, key=key, on_click=take)
    elif model_button(switch.label, switch.model, key=key, type="primary"):
        take()
        st.rerun()
