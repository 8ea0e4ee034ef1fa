"""A lesson's charts and verdict, fitted to the window."""

import html
from contextlib import suppress
from functools import partial

import streamlit as st

from ltmr_core.errors import InputError
from ltmr_core.present.lessons.checks import Check
from ltmr_core.present.lessons.controls import Switches
from ltmr_core.present.lessons.figures import enlarge
from ltmr_core.present.lessons.lesson import Chart, Display, Lesson
from pages.components.chart import Pick, show_chart
from pages.components.learn.place import is_presenting, place, set_values

# In rem: what the page needs besides the charts, and a chart's caption with and without a note.
AROUND, AROUND_IN_PRESENTATION = 17.5, 10.9
CAPTION, NOTE = 2.0, 1.15
LEAST_ROOM, MOST_ROOM = 26, 42


def show_charts(lesson: Lesson, display: Display, window_height: int) -> None:
    rem = max(17, 0.026 * window_height) if is_presenting() else 15  # as in learn.css
    room = window_height / rem - (AROUND_IN_PRESENTATION if is_presenting() else AROUND)
    room = min(max(room, LEAST_ROOM), MOST_ROOM)
    columns = st.columns(display.widths or len(display.columns))
    for column, charts in zip(columns, display.columns, strict=True):
        total = sum(chart.share for chart in charts)
        with column:
            for chart in charts:
                height = room * chart.share / total - CAPTION - NOTE * bool(chart.note)
                _show_chart(lesson, chart, max(80, round(height * rem)), rem)


def show_verdict(lesson: Lesson, check: Check) -> None:
    tone, opening = ("holds", "✓ Holds") if check.holds else ("fails", "✗ Fails")
    st.html(
        f'<div class="ltmr-verdict {tone}" role="status">'
        f"<b>{opening}: “{html.escape(lesson.statement)}”</b>{html.escape(check.finding)}</div>"
    )


def _show_chart(lesson: Lesson, chart: Chart, height: int, rem: float) -> None:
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
    control = next(control for control in lesson.controls if control.name == name)
    with suppress(InputError):  # a mark that stands for no value of the control
        value = control.parse(str(pick.ids[0]))
        set_values({name: place().values[name] ^ value if isinstance(control, Switches) else value})
