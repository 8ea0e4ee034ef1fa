"""A lesson's charts and verdict, fitted to the window."""

import html
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import streamlit as st

from ltmr_core.errors import InputError
from ltmr_core.present.lessons.checks import Check
from ltmr_core.present.lessons.figures import enlarge
from ltmr_core.present.lessons.lesson import Chart, Display, Lesson
from ltmr_core.present.lessons.sketches import Sketch
from pages.components.chart import Pick, show_chart
from pages.components.learn.place import is_presenting, set_values
from pages.components.learn.sketch import show_sketch

# In rem: what the page needs besides the charts, and a chart's caption with and without a note.
AROUND, AROUND_IN_PRESENTATION = 17.5, 12.1
CAPTION, NOTE = 2.0, 1.15
LEAST_ROOM, MOST_ROOM = 26, 42


def show_charts(lesson: Lesson, display: Display, window_height: int) -> None:
    rem = max(17, 0.026 * window_height) if is_presenting() else 15  # as in learn.css
    room = window_height / rem - (AROUND_IN_PRESENTATION if is_presenting() else AROUND)
    room = min(max(room, LEAST_ROOM), MOST_ROOM)

    def stack(charts: Sequence[Chart], room: float) -> None:
        total = sum(chart.share for chart in charts)
        for chart in charts:
            height = room * chart.share / total - CAPTION - NOTE * bool(chart.note)
            _show_chart(lesson, chart, max(80, round(height * rem)), rem)

    above = room / (1 + display.below.share) if display.below else room
    columns = st.columns(display.widths or len(display.columns))
    for column, charts in zip(columns, display.columns, strict=True):
        with column:
            stack(charts, above)
    if display.below:
        stack([display.below], room - above)


def show_verdict(lesson: Lesson, check: Check) -> None:
    """A theorem does not fail where its assumption is not met: it says nothing there."""
    claim, finding = f"“{lesson.statement}”", check.finding
    if check.holds:
        tone, opening = "holds", f"✓ Holds: {claim}"
    elif check.removed:
        tone, opening = "lapses", f"△ Assumption removed: {check.removed}"
        finding = f"The theorem no longer applies. {finding}"
    else:
        tone, opening = "fails", f"✗ Fails: {claim}"
    st.html(
        f'<div class="ltmr-verdict {tone}" role="status">'
        f"<b>{html.escape(opening)}</b>{html.escape(finding)}</div>"
    )


def _show_chart(lesson: Lesson, chart: Chart, height: int, rem: float) -> None:
    if isinstance(chart.figure, Sketch):
        show_sketch(lesson, chart, chart.figure, height)
        return
    if is_presenting():
        enlarge(chart.figure, 0.7 * rem, rem / 20)
    show_chart(
        chart.figure,
        key=f"{lesson.slug}-{chart.key}",
        title=chart.title,
        note=chart.note,
        height=height,
        on_click=partial(_clicked, lesson, chart.sets) if chart.sets else None,
    )


def _clicked(lesson: Lesson, name: str, pick: Pick) -> None:
    with suppress(InputError):  # a mark that stands for no value of the control
        set_values(lesson, {name: lesson.control(name).parse(str(pick.ids[0]))})
