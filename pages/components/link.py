"""The address of a page: a link to a sample with its settings, or the place of one's own work.

A link holds only what differs from how the sample opens. The parameters' names never change.
"""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, cast

import streamlit as st

from ltmr_core import InputError
from ltmr_core.datasets import SAMPLES
from ltmr_core.features.prepared import SampleChoice
from ltmr_core.limits import MAX_EIGENVECTORS, MIN_EIGENVECTORS
from ltmr_core.settings import MAX_SEED, POINT_SIMILARITIES
from ltmr_core.study.study import Study
from ltmr_core.study.workspace import fresh_study
from pages.components import state
from pages.components.keeping import MARK, take_arrival, write_address
from pages.components.shell import PICTURE_VIEWS, ROW_VIEWS
from pages.components.text import tell

# The ranges of the controls, to which a link is held too.
METRICS = ("euclidean", "manhattan", "chebyshev", "cosine", "correlation")
SAMPLE_SIZES = 50, 1_000_000
MAX_NEIGHBOURS = 200
MAX_CLUSTERS = 1_000
MAX_SEGMENTS = 5_000
MAX_PICTURE_EIGENVECTORS = 100
THING_SIZES = 2.0, 10_000.0  # pixels
BESIDE = {
    "original": "Original",
    "sizes": "Sizes",
    "eigenvectors": "Eigenvectors",
    "paper": "Paper's method",
    "cutout": "Cut-out",
}

_MAX_LENGTH = 30  # of a value: a remark may repeat it
_EDITS = "edits"  # the mark of a sample that was edited; other work is marked with its key
_EDITS_ELSEWHERE = (
    "This is the sample without your edits. They stay in the tab where you made them while the app "
    "runs, and in any project that you saved."
)
_OF_SAMPLE = ("key", "n_points", "noise", "seed")  # fields of `SampleChoice`
_OF_LOOK = ("view", "vector", "style", "beside", "present")

# What a parameter sets, where that has another name
_FIELDS = {"sample": "key", "picture": "key", "sample_seed": "seed", "least": "min_cluster_size"}
_FIELDS |= {"size": "thing_size", "K": "n_eigenvectors", "segments": "n_segments"}

Parser = Callable[[str], Any]


class Link(NamedTuple):
    study: Study
    look: Mapping[str, Any]  # those of `_OF_LOOK` that are given


def follow_link() -> None:
    """A link decides the settings. A reload or Back only returns to a study, as it is by now."""
    if (arrival := take_arrival()) is None or not arrival.parameters.keys() - {"project"}:
        return
    is_picture = state.current_study().is_picture
    link, remarks = read_link(arrival.parameters, is_picture=is_picture)
    sample = cast(SampleChoice, link.study.source)
    mark = arrival.parameters.get(MARK)
    key = sample.key if mark in (None, _EDITS) else mark
    is_held = arrival.finds_work and key in state.studies()
    if is_held and (mark or arrival.is_return):
        state.show_work(key)
    elif key != sample.key:
        st.session_state["absent_work"] = key
        state.open_view(state.first_view() if is_picture else "data")
        return
    else:
        _open_sample(key, link)
        if mark:
            tell(_EDITS_ELSEWHERE, icon="info", duration="infinite")
        if remarks:  # as one toast, since a stack of them would hide the chart
            count = [f"{len(remarks)} values in the link are unusable."] if remarks[1:] else []
            tell(*count, *remarks, icon="link_off", duration="infinite")
    state.open_view(link.look.get("view", state.first_view()))
    state.present(bool(link.look.get("present")))


def update_address() -> None:
    study, view, key = state.current_study(), state.current_view(), state.workspace().current
    if absent := state.absent_work():
        key, parameters = absent, {MARK: absent}
    elif isinstance(study.source, SampleChoice):
        parameters = write_link(current_link(view)) | ({MARK: _EDITS} if study.has_edits else {})
    else:
        parameters = {MARK: key, "view": view} | ({"present": "1"} if state.is_presenting() else {})
    write_address(parameters, place=f"{key} {view}")


def current_link(view: str) -> Link:
    study, focus = state.current_study(), state.focus()
    look = {
        "view": None if view == state.first_view() else view,
        "vector": None if focus.bit is None else focus.bit // 2 + 1,
        "style": None if focus.style == state.Focus.style else focus.style,
        "beside": focus.beside,
        "present": 1 if state.is_presenting() else None,
    }
    return Link(study, {name: value for name, value in look.items() if value is not None})


def write_link(link: Link) -> dict[str, str]:
    """A user's own data never goes into an address."""
    study, source = link.study, link.study.source
    key = source.key if isinstance(source, SampleChoice) else state.first_sample(study.is_picture)
    usual = _values(fresh_study(SampleChoice(key), state.CACHE)) | {"key": None}
    values = usual | _values(study) | dict(link.look)
    return {
        name: "auto" if values[field] is None else str(values[field])
        for name in _parameters(study.is_picture)
        if values.get(field := _FIELDS.get(name, name)) != usual.get(field)
    }


def read_link(address: Mapping[str, str], *, is_picture: bool = False) -> tuple[Link, list[str]]:
    """The link, and a remark for each parameter that was unusable and left at its default."""
    study = fresh_study(SampleChoice(state.first_sample(is_picture)), state.CACHE)
    look, remarks = {}, []
    for name, parse in _parameters(is_picture).items():
        if name not in address:
            continue
        try:
            value = parse(address[name][:_MAX_LENGTH])
            if name in _OF_LOOK:
                look[name] = value
            else:
                study = _with_value(study, _FIELDS.get(name, name), value)
        except InputError as error:
            remarks.append(f"The link's {name} was left at its default. {error}")
    return Link(study, look), remarks


def _values(study: Study) -> dict[str, Any]:
    sample = vars(study.source) if isinstance(study.source, SampleChoice) else {}
    if study.is_picture:
        return vars(study.segments.settings) | sample
    similarity = study.own_settings.similarity if study.is_similarity_named else "auto"
    chosen = {"similarity": similarity, "q": study.q, "level": study.level}
    return vars(study.own_settings) | chosen | {"min_cluster_size": study.min_cluster_size} | sample


def _with_value(study: Study, field: str, value: Any) -> Study:
    source = cast(SampleChoice, study.source)
    if field == "key":
        return fresh_study(SampleChoice(value), study.cache)
    if field in _OF_SAMPLE:
        if (most := SAMPLES[source.key].max_noise) is None:  # it is not generated
            return study
        if field == "noise":
            _number(float, 0, most)(str(value))
        return replace(study, source=replace(source, **{field: value}))
    if field in ("q", "level"):
        return replace(study, **{field: value})
    return study.with_settings(**{field: value})


def _open_sample(key: str, link: Link) -> None:
    """Any edits of that sample stay."""
    workspace, (study, look) = state.workspace(), link
    earlier = workspace.histories.get(key)
    if not (earlier and (earlier.past or earlier.future)):  # there is nothing to undo
        workspace = workspace.close(key)
    elif study.is_picture:
        study = study.with_page(marks=earlier.present.segments.on_page.marks)
    else:
        study = replace(study, corrections=earlier.present.corrections)
    state.use_workspace(workspace.open(study, key))
    bit = 2 * look["vector"] - 2 if "vector" in look else None
    style = look.get("style", state.Focus.style)
    state.use_focus(state.Focus(bit=bit, style=style, beside=look.get("beside")))


def _parameters(is_picture: bool) -> dict[str, Parser]:
    """In the order in which they are applied. The settings check each value too."""
    views = PICTURE_VIEWS if is_picture else ROW_VIEWS
    return (_picture_parameters() if is_picture else _ROW_PARAMETERS) | {
        "view": _one_of([*views.tabs, *views.stages]),
        "vector": _number(int, 1, MAX_EIGENVECTORS),
        "present": _number(int, 0, 1),
    }


def _picture_parameters() -> dict[str, Parser]:
    # Imported here, so that the first page of a table does not wait for them.
    from ltmr_core.images.painting import STYLES
    from ltmr_core.images.samples import IMAGE_SAMPLES

    count = _number(int, MIN_EIGENVECTORS, MAX_PICTURE_EIGENVECTORS)
    return {
        "picture": _one_of(IMAGE_SAMPLES),
        "task": str,
        "threshold": _number(float),
        "method": str,
        "similarity": str,
        "delta": _number(float),
        "size": _number(float, *THING_SIZES),
        "K": count,
        "segments": _number(int, 1, MAX_SEGMENTS),
        "style": _one_of(STYLES),
        "beside": _one_of(BESIDE),
    }


def _one_of(choices: Collection[str]) -> Parser:
    def parse(text: str) -> str:
        if text not in choices:
            raise InputError(f"It must be one of: {', '.join(choices)}.")
        return text

    return parse


def _number(kind: Parser, low: float = -math.inf, high: float = math.inf) -> Parser:
    def parse(text: str) -> Any:
        try:
            number = kind(text)
        except ValueError:
            raise InputError(f"It must be a {'whole ' if kind is int else ''}number.") from None
        if not low <= number <= high:
            raise InputError(f"It must lie between {low:,} and {high:,}.")
        return number

    return parse


def _or_automatic(parse: Parser) -> Parser:
    return lambda text: None if text == "auto" else parse(text)


_ROW_PARAMETERS = {
    "sample": _one_of(SAMPLES),
    "n_points": _number(int, *SAMPLE_SIZES),
    "noise": _number(float),
    "sample_seed": _number(int, 0, MAX_SEED),
    "n_clusters": _number(int, 1, MAX_CLUSTERS),  # before a method that demands it
    "method": str,
    "similarity": _one_of(("auto", *POINT_SIMILARITIES)),
    "n_neighbors": _or_automatic(_number(int, 1, MAX_NEIGHBOURS)),
    "sigma": _or_automatic(_number(float)),
    "epsilon": _number(float),
    "laplacian": str,
    "metric": _one_of(METRICS),
    "n_eigenvectors": _number(int),
    "delta": _number(float),
    "solver": str,
    "random_state": _number(int),
    "q": _number(int, 2, MAX_EIGENVECTORS // 2),
    "level": _number(int, 1, MAX_CLUSTERS),
    "least": _number(int, 1, SAMPLE_SIZES[1]),
}
