"""Everything that a person has open: each study with its history, and which one is shown."""

import secrets
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from ltmr_core.cache import Cache
from ltmr_core.datasets import SAMPLES
from ltmr_core.features.prepared import SampleChoice
from ltmr_core.settings import METHODS, Settings
from ltmr_core.study.sources import Source, is_picture_source
from ltmr_core.study.study import Study

State = TypeVar("State")


@dataclass(frozen=True, eq=False)
class History(Generic[State]):
    """Each step gives a new history.

    >>> history = History("a").then("b").then("c").undo()
    >>> history.present, history.redo().present, history.then("d").future
    ('b', 'c', ())
    """

    present: State
    past: tuple[State, ...] = ()
    future: tuple[State, ...] = ()

    def then(self, state: State) -> "History[State]":
        return History(state, (*self.past, self.present))

    def undo(self) -> "History[State]":
        if not self.past:
            return self
        return History(self.past[-1], self.past[:-1], (self.present, *self.future))

    def redo(self) -> "History[State]":
        if not self.future:
            return self
        return History(self.future[0], (*self.past, self.present), self.future[1:])


@dataclass(frozen=True, eq=False)
class Workspace:
    """Each step gives a new workspace. No step but `close` loses a study."""

    histories: Mapping[str, History[Study]] = field(default_factory=dict)  # oldest first
    current: str = ""
    gesture: Hashable = None  # what the last commit was part of, such as a drag of δ

    @property
    def history(self) -> History[Study]:
        return self.histories[self.current]

    @property
    def study(self) -> Study:
        return self.history.present

    def open(self, study: Study, key: str = "", past: tuple[Study, ...] = ()) -> "Workspace":
        """Under a key that is taken, it is the next step of that work. A new key tells nothing."""
        if key in self.histories:
            return self.show(key).commit(study)
        key = key or secrets.token_hex(4)
        return Workspace({**self._at_rest(), key: History(study, past)}, key)

    def show(self, key: str) -> "Workspace":
        return self if key == self.current else Workspace(self._at_rest(), key)

    def close(self, key: str) -> "Workspace":
        """If it was the one shown, the newest other one is."""
        others = {other: history for other, history in self.histories.items() if other != key}
        return Workspace(
            others, self.current if key != self.current else next(reversed(others), "")
        )

    def commit(self, study: Study, gesture: Hashable = None) -> "Workspace":
        """Commits in a row with the same gesture are one step for Undo."""
        if study is self.study:
            return self
        if gesture is not None and gesture == self.gesture:
            return self._with(History(study, self.history.past), gesture)
        return self._with(self._at_rest()[self.current].then(study), gesture)

    def undo(self) -> "Workspace":
        return self._with(self._at_rest()[self.current].undo())

    def redo(self) -> "Workspace":
        return self._with(self._at_rest()[self.current].redo())

    def _with(self, history: History[Study], gesture: Hashable = None) -> "Workspace":
        return Workspace({**self.histories, self.current: history}, self.current, gesture)

    def _at_rest(self) -> dict[str, History[Study]]:
        """The study shown is copied without the stages it has worked out, so those can be freed."""
        if self.current not in self.histories:
            return dict(self.histories)
        resting = replace(self.history, present=replace(self.study))
        return {**self.histories, self.current: resting}


def fresh_study(source: Source, cache: Cache) -> Study:
    """With the default settings, or those that a sample suggests."""
    return Study(source, cache=cache).with_settings(
        method=_usual_method(source), **_suggested(source)
    )


def carried_over(study: Study, source: Source) -> Study:
    """Other data, with the same settings. A σ, a count and a sample's hints stay behind.

    So does all that was tried on a sample, when the user's own data comes, and the other way round.
    """
    usual = _usual_method(source)
    if is_picture_source(source) != study.is_picture or usual != _usual_method(study.source):
        return fresh_study(source, study.cache)
    if study.segmenting:
        carried = study.segmenting.carried()
        moved = Study(source, study.own_settings, segmenting=carried, cache=study.cache)
        return moved.with_settings(**_suggested(source))
    left_behind = (*_suggested(study.source), "sigma", "epsilon", "n_clusters")
    changes = {name: getattr(Settings, name) for name in left_behind} | _suggested(source)
    if METHODS[study.own_settings.method].needs_n_clusters:
        changes["method"] = usual
    moved = Study(source, study.own_settings, study.is_similarity_named, cache=study.cache)
    return moved.with_settings(**changes)


def with_defaults(study: Study) -> Study:
    """The edits stay, and so do the rows that they were made on."""
    source = study.source
    if study.segmenting:
        settings = type(study.segmenting.settings)(task=study.segmenting.settings.task)
        usual = replace(study.segmenting, settings=settings, spread=False)
        return Study(source, segmenting=usual, cache=study.cache)
    if isinstance(source, SampleChoice):
        source = replace(source, noise=None) if study.corrections else SampleChoice(source.key)
    kept = {name: getattr(study, name) for name in ("options", "stored", "corrections", "saved")}
    return replace(fresh_study(source, study.cache), **kept)


def _usual_method(source: Source) -> str:
    """Samples of points are for watching δ and K act. One's own data is for the best answer."""
    is_sample = isinstance(source, SampleChoice) and source.key in SAMPLES
    return "paper" if is_sample else Settings.method


def _suggested(source: Source) -> dict[str, Any]:
    if not isinstance(source, SampleChoice):
        return {}
    if source.key in SAMPLES:
        return dict(SAMPLES[source.key].suggested)
    from ltmr_core.images.samples import image_sample

    return {"task": image_sample(source.key).task}
