"""The HTML that the page, the report and a notebook share. Users' text is escaped."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, FileSystemLoader

from ltmr_core.arrays import Floats
from ltmr_core.present.outliers import oddest_rows
from ltmr_core.profiles.columns import Trait
from ltmr_core.profiles.profile import Cell, Describer, Profile, overview_of
from ltmr_core.study.study import Study
from ltmr_core.wording import number_text, share_text, shortened

_FOLDER = Path(__file__).with_name("templates")
_TEMPLATES = Environment(
    loader=FileSystemLoader(_FOLDER), autoescape=True, trim_blocks=True, lstrip_blocks=True
)
_TEMPLATES.globals.update(number=number_text, share=share_text, short=shortened)
_N_BARS, _N_CATEGORIES, _N_MARKERS, _N_ROWS, _N_PICTURES = 20, 6, 12, 5, 12
_LEAST_SHARE = 0.1  # of a group, for a word from a column that was not used
_LEAST_EFFECT_IN_BRIEF = 0.2


def render(template: str, **values: object) -> str:
    return _TEMPLATES.get_template(template).render(values)


@cache
def profile_css() -> str:
    """All the cards need it."""
    return (_FOLDER / "profile.css").read_text(encoding="utf-8")


def oddest_html(study: Study, most: int) -> str:
    rows = oddest_rows(study, most)
    return render("oddities.html", rows=rows, n_more=len(study.outlier_rows) - len(rows))


def overview_html(clusters: Sequence[Profile], names: Sequence[str], colours: list[str]) -> str:
    """The clusters against the columns, or nothing if no column tells them apart."""
    if not (overview := overview_of(clusters)):
        return ""
    columns, cells = zip(*overview, strict=True)
    *rows, overall = zip(*cells, strict=True)
    named = zip(names, colours, rows, strict=False)
    return render("overview.html", columns=columns, rows=named, overall=overall, tint=tint_of)


def tint_of(cell: Cell) -> float:
    """How much of its colour a cell gets. Slight differences stay pale."""
    return 0.55 * cell.shade**2


def profile_html(
    profile: Profile,
    colour: str,
    others: str = "the rest",
    *,
    n_columns: int = 6,
    is_brief: bool = False,
) -> str:
    """A brief one leaves out the weak traits and the doubtful members."""
    describer, markers = profile.describer, profile.describer.markers
    traits = [*profile.traits(n_columns, is_used=True), *profile.traits(n_columns, is_used=False)]
    shown = [t for t in traits[:n_columns] if t.effect >= _LEAST_EFFECT_IN_BRIEF or not is_brief]
    markers_lead = describer.has_only_markers or bool(markers and markers.is_used)
    most = min(_N_PICTURES if describer.pictures else _N_ROWS, -(-profile.size // 2))
    doubtful = {} if is_brief else profile.doubtful(min(most, profile.size // 2))
    return render(
        "profile.html",
        colour=colour,
        others=others,
        distributions=[_distribution(profile, trait) for trait in shown],
        markers=markers,
        markers_lead=markers_lead,
        telling=[
            m for m in profile.markers(_N_MARKERS) if markers_lead or m.inside >= _LEAST_SHARE
        ],
        typical=[_member(describer, row, traits) for row in profile.typical(most).tolist()],
        doubtful=[_member(describer, row, traits, kept) for row, kept in doubtful.items()],
    )


def _distribution(profile: Profile, trait: Trait) -> dict[str, Any]:
    """A pair of bars, the group's and the others', for each level or each range of a column."""
    binned = profile.describer.binned
    column = binned.columns[trait.column]
    card = {"trait": trait, "is_used": column.is_used}
    if levels := binned.categories.get(trait.column):
        counts = np.array([side[trait.column] for side in profile.bin_counts()])
        shares = counts / counts.sum(axis=1, keepdims=True)
        shown = np.argsort(-shares[:, : len(levels)].max(axis=0), kind="stable")[:_N_CATEGORIES]
        return card | {"bars": _heights(shares[:, shown]), "ticks": [levels[i] for i in shown]}
    is_known = np.isfinite(column.values)
    sides = [column.values[side & is_known] for side in (profile.is_member, profile.is_other)]
    ends = np.array([np.quantile(x, [0.01, 0.99], method="nearest") for x in sides if len(x)])
    low, high = float(ends.min()), float(ends.max())
    is_whole = not any((x % 1).any() for x in sides)
    count = int(min(_N_BARS, high - low + 1)) if is_whole else _N_BARS
    places = [((x.clip(low, high) - low) / (high - low or 1) * count).astype(int) for x in sides]
    bars = [np.bincount(x.clip(0, count - 1), minlength=count) / max(len(x), 1) for x in places]
    return card | {
        "bars": _heights(np.array(bars)),
        "ticks": [number_text(low, 4), number_text(high, 4)],
        "medians": [number_text(float(np.median(x)), 4) if len(x) else "none" for x in sides],
    }


def _heights(shares: Floats) -> list[list[float]]:
    return (shares / (shares.max() or 1)).T.tolist()


def _member(
    describer: Describer, row: int, traits: list[Trait], kept: float | None = None
) -> dict[str, Any]:
    name = shortened(describer.dataset.point_name(row), 40)
    name = f"No. {name}" if name.isdecimal() else name  # or it reads as one of the values
    text = _row_text(describer, row, traits)
    return {
        "name": "" if text.startswith(name.rstrip("…")) else name,
        "text": text,
        "picture": describer.pictures.address(row) if describer.pictures else "",
        "kept": kept,
    }


def _row_text(describer: Describer, row: int, traits: list[Trait]) -> str:
    """Its text, or else its cells in the columns that matter most."""
    if describer.prose and (describer.prose.is_used or describer.has_only_markers):
        return shortened(describer.prose.values[row], 160)
    cells = []
    for column in (describer.columns[trait.column] for trait in traits[:3]):
        value = column.values[row]
        text = number_text(value, 4).replace("nan", "") if column.role == "number" else value
        cells.append(f"{shortened(column.name, 24)}: {shortened(text, 24) or 'missing'}")
    return " · ".join(cells)
