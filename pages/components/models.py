"""A model is fetched only by a button that says what it will download."""

from typing import Any

import streamlit as st

from ltmr_core import InputError
from ltmr_core.models.catalogue import Model
from ltmr_core.models.loading import download, is_at_hand
from pages.components.progress import cancellable
from pages.components.text import literal, show_error, tell_error


def model_button(label: str, model: Model, **look: Any) -> bool:
    """Whether it was pressed, and the model is now here."""
    try:
        is_here = is_at_hand(model)
    except InputError:  # pressing it says what is wrong
        is_here = False
    if not (is_here or model.revision):  # or a project could make a shared server fetch anything
        show_error(
            f"The app downloads only the models that it was tested with. To fetch {model.name}, "
            f"run `ltmr cluster FILE --model {model.name}` once on this machine."
        )
        return False
    if not is_here:
        label += f" (downloads {model.title}, {model.megabytes} MB)"
        look["help"] = literal(
            f"Fetches {model.download}, once, to the machine that runs this app. "
            "Your data is not sent anywhere."
        )
    if not st.button(label, **look):
        return False
    try:
        if not is_at_hand(model):
            with cancellable(lambda: None):  # any click starts a newer run, which ends this one
                download(model)
    except InputError as error:
        tell_error(error, "infinite")
        return False
    return True


def offer_model(model: Model, purpose: str) -> bool:
    """Say that `purpose` needs this model. True once it has been fetched."""
    st.info(
        literal(
            f"{purpose} needs a model: {model.download}. It is fetched once, to the machine that "
            "runs this app. Your data is not sent anywhere."
        ),
        icon=":material/download:",
    )
    return model_button("Go ahead", model, type="primary", key="get-model")
