"""The address of the pages for tables: a link to a sample, or the place of one's own work."""

from collections.abc import Mapping
from dataclasses import replace

import streamlit as st

from ltmr_core.present.explore.link import Link, read_link, write_link
from ltmr_core.study.data import SampleChoice
from ltmr_core.study.study import Study
from pages.components import state
from pages.components.keeping import EDITS_ELSEWHERE, MARK, take_arrival, write_address
from pages.components.state import CACHE
from pages.components.text import tell

_EDITS = "edits"  # the mark of a sample that was edited; other work is marked with its key


def follow_link() -> None:
    """A link decides the settings. A reload or Back only returns to a study, as it is by now."""
    if (arrival := take_arrival()) is None or not arrival.parameters.keys() - {"project"}:
        return
    link, remarks = read_link(arrival.parameters)
    assert link.sample is not None
    mark = arrival.parameters.get(MARK)
    key = link.sample.key if mark in (None, _EDITS) else mark
    if arrival.finds_work and key in state.workspace().histories and (mark or arrival.is_return):
        state.show_work(key)
        state.open_view(link.view)
    elif key == link.sample.key:
        _open_sample(link.sample, link)
        _complain(remarks, lost_edits=mark is not None)
    else:
        st.session_state["absent_work"] = key
        state.open_view("data")


def current_link(view: str) -> Link:
    study, bit = state.current_study(), state.focus().bit
    sample = study.source if isinstance(study.source, SampleChoice) else None
    vector = None if bit is None else bit // 2 + 1
    named = study.is_similarity_named
    return Link(sample, study.own_settings, view, study.q, vector, study.level, named)


def update_address() -> None:
    view, key = state.current_view(), state.workspace().current
    link = current_link(view)
    parameters: Mapping[str, str] = write_link(link)
    if absent := state.absent_work():
        key, parameters = absent, {MARK: absent}
    elif link.sample is None:
        parameters = {MARK: key, **parameters}
    elif state.current_study().corrections:
        parameters = {**parameters, MARK: _EDITS}
    write_address(parameters, place=f"{key} {view}")


def _open_sample(sample: SampleChoice, link: Link) -> None:
    """Any edits of that sample stay."""
    earlier = state.workspace().histories.get(sample.key)
    study = Study(sample, link.settings, link.is_similarity_named, link.q, link.level, cache=CACHE)
    if earlier and (earlier.past or earlier.future):
        study = replace(study, corrections=earlier.present.corrections)
        state.use_workspace(state.workspace().open(study, sample.key))
    else:  # there is nothing to undo
        state.use_workspace(state.workspace().close(sample.key).open(study, sample.key))
    state.open_view(link.view)
    st.session_state["focus"] = state.Focus(
        bit=None if link.vector is None else 2 * link.vector - 2
    )


def _complain(remarks: list[str], *, lost_edits: bool) -> None:
    if lost_edits:
        tell(EDITS_ELSEWHERE, icon="info", duration="infinite")
    if remarks:  # as one toast, since a stack of them would hide the chart
        count = [f"{len(remarks)} values in the link are unusable."] if remarks[1:] else []
        tell(*count, *remarks, icon="link_off", duration="infinite")
