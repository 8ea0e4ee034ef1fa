"""The address of the Images page: a link to a sample, or the place of the visitor's own work."""

from collections.abc import Callable, Container, Mapping
from dataclasses import asdict
from typing import Any

from ltmr_core.images.painting import STYLES
from ltmr_core.images.samples import IMAGE_SAMPLES
from ltmr_core.images.settings import IMAGE_SIMILARITIES, ImageSettings
from ltmr_core.limits import MIN_EIGENVECTORS
from ltmr_core.settings import METHODS
from pages.components.images import state
from pages.components.keeping import EDITS_ELSEWHERE, MARK, take_arrival, whereabouts, write_address
from pages.components.text import tell

MOST_SEGMENTS = 5_000
_MARKS = "marks"  # the mark of a sample that has some; other work is marked with its key


def _one_of(options: Container[Any], kind: type = str) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        if kind(text) not in options:
            raise ValueError(text)
        return kind(text)

    return read


def _between(low: float, high: float) -> Callable[[str], float]:
    def read(text: str) -> float:
        if not low <= float(text) <= high:
            raise ValueError(text)
        return float(text)

    return read


# A link's parameter: the setting or the part of the look that it gives, and how it is read.
_LINK: dict[str, tuple[str, Callable[[str], Any]]] = {
    "picture": ("picture", _one_of(IMAGE_SAMPLES)),
    "method": ("method", _one_of(METHODS)),
    "similarity": ("similarity", _one_of(IMAGE_SIMILARITIES)),
    "delta": ("delta", _between(0.01, 0.99)),
    "size": ("thing_size", _between(*state.THING_SIZES)),
    "K": ("n_eigenvectors", _one_of(range(MIN_EIGENVECTORS, state.MOST_EIGENVECTORS + 1), int)),
    "view": ("view", _one_of(state.VIEWS | state.STAGES)),
    "style": ("style", _one_of(STYLES)),
    "beside": ("beside", _one_of(state.BESIDE)),
    "present": ("present", _one_of((0, 1), int)),
    "segments": ("n_segments", _one_of(range(1, MOST_SEGMENTS + 1), int)),
}
_DEFAULTS = {"picture": state.FIRST_SAMPLE, **asdict(ImageSettings()), **state.LOOK}


def follow_link() -> list[str]:
    """A link decides the settings. A reload or Back only returns to a study. Returns complaints."""
    if (arrival := take_arrival()) is None:
        return []
    values, complaints = _read(arrival.parameters)
    mark = arrival.parameters.get(MARK)
    key = values["picture"] if mark in (None, _MARKS) else mark
    if arrival.finds_work and key in state.pictures().histories and (mark or arrival.is_return):
        state.use_pictures(state.pictures().show(key))
        return []
    if mark is not None:
        where = EDITS_ELSEWHERE if mark == _MARKS else whereabouts(key)
        tell(where, icon="info", duration="infinite")
    if key != values["picture"]:
        state.choose("source", "Upload")
    elif arrival.parameters.keys() & _LINK.keys():
        _open_sample(values)
    return complaints


def update_address() -> None:
    """A link holds a sample and its settings. Own pictures and marks stay with this tab."""
    study, key = state.current_picture(), state.pictures().current
    values = asdict(study.own_settings) | {"picture": key, "n_segments": study.on_page.n_segments}
    link = {}
    for parameter, (name, _) in _LINK.items():
        if (value := state.chosen(name) if name in state.LOOK else values[name]) != _DEFAULTS[name]:
            link[parameter] = 1 if value is True else value
    if key not in IMAGE_SAMPLES:
        link = {MARK: key}
    elif study.has_marks:
        link[MARK] = _MARKS
    write_address(link, place=key)


def _read(parameters: Mapping[str, str]) -> tuple[dict[str, Any], list[str]]:
    values, complaints = {}, []
    for parameter, (name, read) in _LINK.items():
        values[name] = _DEFAULTS[name]
        try:
            values[name] = read(parameters[parameter]) if parameter in parameters else values[name]
        except ValueError:
            complaints.append(f"The link's {parameter} is not one on offer, and was left out.")
    return values, complaints


def _open_sample(values: dict[str, Any]) -> None:
    state.use_sample(values.pop("picture"))
    for name in values.keys() & state.LOOK.keys():
        state.choose(name, values.pop(name))
    linked, pictures = state.current_picture().with_settings(**values), state.pictures()
    if not (pictures.history.past or pictures.history.future):  # there is nothing to undo
        state.use_pictures(pictures.close(pictures.current).open(linked, pictures.current))
    elif linked.choices != pictures.study.choices:
        state.commit(linked)
