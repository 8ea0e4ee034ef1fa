"""Over every view of rows: the answer and its notices, or what stands in its way."""

from collections import Counter
from dataclasses import replace

import numpy as np
import streamlit as st

from ltmr_core import InputError
from ltmr_core.models.catalogue import ENGLISH
from ltmr_core.models.loading import ModelNeeded
from ltmr_core.present.advice import WITHOUT_MODEL, Switch, by_meaning, text_use
from ltmr_core.present.answer import details, edit_text, headline
from ltmr_core.present.changes import compare
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of
from pages.components import state
from pages.components.downloads import ALL_COLUMNS, offer_clusters, offer_project
from pages.components.edits import edit, take_waiting_steps
from pages.components.files import Failure, read_again, reading_failure
from pages.components.keeping import whereabouts
from pages.components.progress import has_failed, in_background, model_button, offer_model
from pages.components.shell import answer_bar
from pages.components.text import literal, notice, show_error
from pages.components.views.scene import Scene, choose_axes_and_colour
from pages.components.widgets import bound


def show_answer() -> Scene | None:
    """Cluster the current data and say what was found, or else say why that cannot be done."""
    if key := state.absent_work():
        st.info(literal(whereabouts(key)), icon=":material/info:")
        return None
    if failure := reading_failure():
        _show_failure(failure)
        return None
    try:
        take_waiting_steps()
        scene = Scene(state.current_study())
    except InputError as error:
        show_error(str(error))
        return None
    with answer_bar(headline(scene.result, scene.stability), details(scene.result)):
        choose_axes_and_colour(scene)
        offer_clusters("Labels", ".csv", help=f"Every row with {ALL_COLUMNS}, and its cluster.")
        offer_project()
        _show_text_use()
        _offer_next_edit(scene)
        _warn_of_edits(scene)
    return scene


def go_on_measuring(scene: Scene) -> None:
    """At the end of a page: find the outliers, and then the stability."""
    study = scene.study
    if scene.outliers is None and not has_failed(study.outliers_key):
        in_background(study.outliers_key, lambda: study.outliers)
    elif scene.stability is None:
        in_background(study.stability_key, lambda: study.stability)


def _offer_next_edit(scene: Scene) -> None:
    result = scene.result
    last = result.edits[-1] if result.edits else None
    if last and last.kind == "move" and last not in result.edited.passed_over:
        box = notice("follow", f"You moved {count_of(len(last.groups[0]), 'row')}.")
        box.button("Let the others follow", on_click=edit, args=(Study.let_others_follow,))
    elif last and last.kind in ("follow", "examples"):
        _say_what_moved(scene)
    names = result.edited.names
    if twice := next((name for name, n in Counter(names.values()).items() if n > 1), None):
        twins = [cluster for cluster, name in names.items() if name == twice]
        box = notice("twins", f"{len(twins)} clusters are called **{literal(twice)}**.")
        box.button("Merge them", on_click=lambda: state.commit(scene.study.merge(*twins)))


def _say_what_moved(scene: Scene) -> None:
    """If the last step was this edit."""
    result, past, last = scene.result, state.workspace().history.past, scene.result.edits[-1]
    if not past or past[-1].corrections is scene.study.corrections:
        return
    if past[-1].dataset is not result.dataset:
        return
    if len(last.names) > 1:
        is_moved = compare(past[-1], scene.study).moved[result.dataset.usable]
    else:
        is_moved = np.isin(result.dataset.row_numbers - 1, last.groups[1])
    moved = np.flatnonzero(is_moved & ~result.edited.by_user)
    text = f"**{count_of(len(moved), 'other row')} moved**" if len(moved) else "No other row moved"
    if len(last.names) == 1:
        text += ". With examples of a second group, every row follows one of your groups"
    box = notice("followed", f"{text}.")
    if len(moved):
        box.button("Show them", on_click=scene.focus.select, args=(moved,))


def _warn_of_edits(scene: Scene) -> None:
    study, result = scene.study, scene.result
    if result.kept:
        origin = "These are the saved clusters."
        if not result.kept.is_from_project:
            origin = "The clusters were kept, since you have named or edited them."
        box = notice("saved", f"{origin} Clustering these rows again gives other ones.")
        box.button("Cluster again", on_click=edit, args=(replace,), kwargs={"saved": None})
    if study.corrections is not study.valid_corrections and study.corrections:
        notice("other-rows", "Your edits were made on other rows. Undo brings both back.")
    if drifted := [
        f"“{result.names[n]}” was given to {size:,} and now has {len(result.members(n)):,}"
        for n, size in result.edited.drifted.items()
    ]:
        notice("names", f"**Check your names**, as their members changed: {_first_two(drifted)}.")
    if waiting := [edit_text(each) for each in result.edited.passed_over]:
        count = f"**{count_of(len(waiting), 'edit')} set aside**"
        notice("edits", f"{count} until the same clusters return: {_first_two(waiting)}.")


def _first_two(items: list[str]) -> str:
    return literal("; ".join(items[:2]) + ("; …" if items[2:] else ""))


def _show_text_use() -> None:
    def ignore(text: str) -> None:
        state.change_settings(stop_words=tuple(filter(None, map(str.strip, text.split(",")))))

    dataset = state.current_study().whole_dataset
    if not (use := state.cached(("text use", dataset), lambda: text_use(dataset))):
        return
    with notice("texts", literal(use.account)):
        for switch in use.switches:
            _offer(switch)
        if any(step.how == "text" for step in dataset.treatments):
            words = bound("stop-words", ", ".join(dataset.options.stop_words), ignore)
            st.popover("Stop words").text_input(
                "Words to ignore, parted by commas", placeholder="acme, customer service", **words
            )


def _show_failure(failure: Failure) -> None:
    """Where the command would take or drop --embed, there is a button."""
    study, error, table = failure
    is_album = bool(table and table.album)
    if not isinstance(error, ModelNeeded):
        show_error(str(error))
    elif offer_model(error.model, "Clustering pictures" if is_album else "Clustering by meaning"):
        read_again()
        st.rerun()
    if study.options.by_meaning and not is_album:
        _offer(Switch("Go on without a model", WITHOUT_MODEL))
    elif "--embed" in str(error) and not is_album:
        _offer(by_meaning(ENGLISH))


def _offer(switch: Switch) -> None:
    def take() -> None:
        read_again()
        state.commit(state.current_study().with_settings(**switch.options))

    key = f"switch-{switch.label}"
    if switch.model is None:
        st.button(switch.label, key=key, on_click=take)
    elif model_button(switch.label, switch.model, key=key, type="primary"):
        take()
        st.rerun()
