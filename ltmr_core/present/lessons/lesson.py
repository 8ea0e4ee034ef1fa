"""What a lesson is made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import plotly.graph_objects as go

from ltmr_core.errors import InputError
from ltmr_core.present.lessons.checks import Check
from ltmr_core.present.lessons.controls import Control, Values
from ltmr_core.present.lessons.lab import Lab, Subject
from ltmr_core.present.lessons.sketches import Sketch


@dataclass(frozen=True, eq=False)
class Chart:
    key: str
    title: str
    figure: go.Figure | Sketch
    note: str = ""
    share: float = 1  # of its column's height, relative to the column's other charts
    sets: str = ""  # a control, which a click sets to the mark's `customdata`


@dataclass(frozen=True, eq=False)
class Display:
    """A lesson at one setting of its controls."""

    check: Check
    columns: Sequence[Sequence[Chart]]  # side by side, each from the top down
    subject: Subject | str  # for the explorer to open; of an image, the sample's key
    widths: Sequence[float] | None = None
    below: Chart | None = None  # under all the columns, which together have a share of 1
    now: str = ""  # the end of the lesson's text: whatever is true only of this state

    @property
    def charts(self) -> dict[str, Chart]:
        charts = [*(chart for column in self.columns for chart in column), self.below]
        return {chart.key: chart for chart in charts if chart}


@dataclass(frozen=True)
class Prediction:
    """A question whose right answer is whatever the check finds at `setting`."""

    question: str
    setting: Values
    because: str
    if_holds: str = "Yes"
    if_fails: str = "No"


@dataclass(frozen=True, kw_only=True)
class Lesson:
    slug: str  # appears in links, so it never changes
    title: str  # the claim
    text: str  # Markdown, true of any data at any setting
    gist: str  # one line of plain text, which stands for `text` in a presentation
    statement: str  # what the check tests
    controls: tuple[Control, ...]
    show: Callable[..., Display]  # takes a `Lab`, and each control's value by name
    challenge: str  # how to make the check fail
    breaking: Values  # a setting where it does
    formulas: str  # Markdown with LaTeX
    section: str  # of the paper
    cover: str  # the chart on the overview
    cover_setting: Values = field(default_factory=dict)
    prediction: Prediction | None = None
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
        """The parameters that lead back to this lesson with these values."""
        moved = [control for control in self.controls if values[control.name] != control.default]
        return {"lesson": self.slug} | {c.name: c.format(values[c.name]) for c in moved}
