"""What a lesson is made of, and how it is described to the browser."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
from markdown_it import MarkdownIt

from ltmr_core.errors import InputError
from ltmr_core.present.lessons.checks import Check
from ltmr_core.present.lessons.controls import Control, Values
from ltmr_core.present.lessons.lab import Lab, Subject
from ltmr_core.present.lessons.sketches import Links, Sketch, partition_map

MARKDOWN = MarkdownIt()
WEB_FOLDER = Path(__file__).with_name("web")


class Chart(NamedTuple):
    key: str
    title: str
    sketch: Sketch
    note: str = ""
    share: float = 1  # of its column's height, relative to the column's other charts

    def described(self) -> dict[str, Any]:
        drawn = {"kind": self.sketch.kind, "spec": self.sketch.spec, "follows": self.sketch.follows}
        return drawn | {name: getattr(self, name) for name in ("key", "title", "note", "share")}


@dataclass(frozen=True, eq=False)
class Display:
    """A lesson at one setting of its controls."""

    check: Check | None  # None if it is `solved`
    columns: Sequence[Sequence[Chart]]  # side by side, each from the top down
    subject: Subject | str  # for the explorer to open; of an image, the sample's key
    widths: Sequence[float] = ()
    below: Sequence[Chart] = ()  # a row under the columns, which together have a share of 1
    now: str = ""  # the end of the lesson's text: whatever is true only of this state

    @property
    def charts(self) -> dict[str, Chart]:
        return {chart.key: chart for column in (*self.columns, self.below) for chart in column}

    def described(self) -> dict[str, Any]:
        check = self.check
        return {
            "check": check
            and {"holds": bool(check.holds), "finding": check.finding, "removed": check.removed},
            "columns": [[chart.described() for chart in column] for column in self.columns],
            "below": [chart.described() for chart in self.below],
            "widths": self.widths,
            "now": self.now,
        }


def solved(kind: str, subject: Subject, **spec: Any) -> Display:
    """For a graph that is edited by hand, which has too many states to work out beforehand.

    The function `kind` in web/solved.js makes its charts and its verdict from `spec`.
    """
    links = [Links(np.argwhere(np.triu(subject.dataset.values)))]
    cover = partition_map(subject, subject.truth, links=links).thumbnail
    return Display(None, [[Chart("graph", "", Sketch(kind, spec, "", cover))]], subject)


class Prediction(NamedTuple):
    """A question whose right answer is whatever the check finds at `setting`."""

    question: str
    setting: Values
    because: str
    if_holds: str = "Yes"
    if_fails: str = "No"


class Exercise(NamedTuple):
    """It starts from the lesson's first state. The tests recompute the answer."""

    question: str
    answer: str
    because: str


@dataclass(frozen=True, kw_only=True)
class Lesson:
    slug: str  # appears in links, so it never changes
    topic: str  # in a word or two
    title: str  # the claim
    text: str  # Markdown, true of any data at any setting
    gist: str  # one line, which stands for `text` in a presentation
    statement: str  # what the check tests
    controls: tuple[Control, ...]
    show: Callable[..., Display]  # takes a `Lab`, and each control's value by name
    prediction: Prediction
    challenge: str  # how to make the check fail
    breaking: Values  # a setting where it does
    exercises: Sequence[Exercise]
    formulas: str  # Markdown with LaTeX
    source: str  # where to read more
    cover: str  # the chart on the overview
    cover_setting: Values = field(default_factory=dict)
    view: str = "clusters"  # of the Explore page, which "Open in the explorer" opens
    takes: Literal["nothing", "points", "points or a graph", "a picture"] = "nothing"

    @property
    def defaults(self) -> dict[str, Any]:
        return {control.name: control.default for control in self.controls}

    def control(self, name: str) -> Control:
        return next(control for control in self.controls if control.name == name)

    def run(self, lab: Lab | None = None, /, **values: Any) -> Display:
        """The charts and the verdict. Controls that are left out take their defaults."""
        return self.show(lab or Lab(), **(self.defaults | values))

    def thumbnail(self, lab: Lab) -> str:
        """A `data:` address of a small picture of the cover chart."""
        return self.run(lab, **self.cover_setting).charts[self.cover].sketch.thumbnail()

    def texts(self, values: Values) -> dict[str, str]:
        """Each control's value as in a link, which is also how the browser holds it."""
        return {c.name: c.format(values.get(c.name, c.default)) for c in self.controls}

    def read_link(self, parameters: Mapping[str, str]) -> tuple[dict[str, Any], list[str]]:
        """Every control's value, and a complaint about each that had to keep its default."""
        values, complaints = self.defaults, []
        for control in self.controls:
            if control.name in parameters:
                try:
                    values[control.name] = control.parse(parameters[control.name])
                except InputError as error:
                    complaints.append(f"In this link, {error} Its default is shown instead.")
        return values, complaints

    def write_link(self, values: Values) -> dict[str, str]:
        """The parameters that lead back to what this lesson shows at these values."""
        moved = [c for c in self.controls if values[c.name] != c.default and c.acts(values)]
        return {"lesson": self.slug} | {c.name: c.format(values[c.name]) for c in moved}

    def described(self, lab: Lab, *, is_brief: bool = False) -> dict[str, Any]:
        """For web/stage.js. The question and the challenge hold only for the lesson's own data."""
        lacks = {"the lesson's data": lab.has_own, "points": lab.own and lab.own.dataset.is_graph}
        asked = self.prediction._asdict() | {"setting": self.texts(self.prediction.setting)}
        return {
            "slug": self.slug,
            "html": MARKDOWN.renderInline(self.gist if is_brief else self.text),
            "statement": self.statement,
            "controls": [each.described() for each in self.controls if not lacks.get(each.needs)],
            "defaults": self.texts({}),
            "prediction": None if lab.has_own else asked,
            "challenge": None if lab.has_own else self.challenge,
            "breaking": self.texts(self.breaking),
        }
