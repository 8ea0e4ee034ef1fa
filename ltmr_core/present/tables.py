"""Every number behind a result, as tables and as a workbook."""

from typing import Any

import numpy as np
import pandas as pd

from ltmr_core.arrays import Ints
from ltmr_core.features.origin import written_with
from ltmr_core.features.prepared import Prepared, Variable
from ltmr_core.pipeline import Analysis
from ltmr_core.present.answer import edit_mark, settings_used, stability_words, standings
from ltmr_core.present.cards import tint_of
from ltmr_core.present.outliers import oddest_rows
from ltmr_core.profiles.profile import Cell, describer_of, overview_of
from ltmr_core.readers.writing import workbook_bytes
from ltmr_core.study.edits import PLACERS
from ltmr_core.study.outliers import SCORE_COLUMN, for_a_file
from ltmr_core.study.study import Study
from ltmr_core.wording import score_text

_COLUMNS_ON_A_SCREEN = 20
_MOST_ODD_ROWS = 200
_LOW, _HIGH, _LEVEL = (59, 130, 214), (236, 122, 44), (58, 166, 117)  # as in profile.css


def clustered_table(study: Study, points: Ints | None = None) -> pd.DataFrame:
    """The input, all of it or these points, with the cluster in the last column."""
    result, dataset, labels = study.result, study.dataset, study.labels
    confidence = result.by_row(np.round(result.confidence.astype(float), 4), np.nan)
    added: dict[str, Any] = {"cluster_name": np.array([*result.names, ""], object)[labels]}
    if result.edits or result.edited.reshaped:
        placers = result.by_row(result.edited.placed_by)
        added["placed_by"] = np.array([*PLACERS, ""], object)[placers]
    table = written_with(
        study.whole_dataset,
        {SCORE_COLUMN: for_a_file(study.outlier_scores)}
        | {name: pd.array(cells, "str") for name, cells in added.items()}
        | {"confidence": confidence, "cluster": labels},
    )
    return table if points is None else table.iloc[dataset.row_numbers[points] - 1]


def cluster_table(study: Study) -> pd.DataFrame:
    result, stability = study.result, study.stability
    apart, stable = standings(result), stability_words(result, stability)
    table = pd.DataFrame(
        {
            "cluster": cluster,
            "name": result.names[cluster],
            "size": profile.size,
            "share": round(profile.size / result.dataset.n_points, 4),
            "description": profile.description,
            "stability": float(score_text(stability.overlaps[cluster])),
            "in_resamples": stable[cluster],
            "stands_apart": apart[cluster],
            "links_inside": round(profile.kept, 4),
            "edited_by_user": edit_mark(result, cluster),
        }
        for cluster, profile in enumerate(result.profiles)
    )
    measures = result.outcome.measures if result.outcome else ()
    for found in reversed(measures):
        stem = found.column if len(measures) == 1 else f"{found.column}={found.level}"
        stem = f"outcome_{stem}" if stem in table else stem
        for end, values in (("_high", found.highs), ("_low", found.lows), ("", found.values)):
            table.insert(2, stem + end, values)
    return table


def eigenvector_table(dataset: Prepared, analysis: Analysis) -> pd.DataFrame:
    spectrum = analysis.spectrum
    names = [f"e{index + 1}" for index in range(spectrum.n_eigenvectors)]
    return _by_point(dataset, spectrum.vectors, names)


def eigenvalue_table(analysis: Analysis) -> pd.DataFrame:
    spectrum = analysis.spectrum
    numbers = np.arange(1, spectrum.n_eigenvectors + 1)
    return pd.DataFrame({"eigenvector": numbers, "eigenvalue": spectrum.values})


def bits_table(dataset: Prepared, analysis: Analysis) -> pd.DataFrame:
    bits = analysis.bits
    names = [f"e{index + 1}{sign}" for index in range(bits.n_eigenvectors) for sign in "+-"]
    return _by_point(dataset, bits.matrix.astype(np.uint8), names)


def score_table(analysis: Analysis) -> pd.DataFrame:
    """A row for each q. `spill` is the share of the secondary marks outside their clusters."""
    return pd.DataFrame(
        {
            "q": q,
            "clusters": candidate.n_clusters,
            "bic": candidate.bic,
            "containment": analysis.containment[q],
            "log_likelihood": candidate.tree.log_likelihood,
            "penalty": candidate.tree.penalty,
            "parameters": candidate.tree.n_parameters,
            "spill": candidate.tree.misfit,
        }
        for q, candidate in analysis.candidates.items()
    )


def _by_point(dataset: Prepared, values: Any, names: list[str]) -> pd.DataFrame:
    table = pd.DataFrame(values, columns=names, copy=False)
    table.insert(0, "row", dataset.row_numbers)
    if dataset.names is not None:
        table.insert(1, "name", dataset.names)
    return table


def workbook(study: Study) -> bytes:
    sheets, fills = {"Clusters": _rows(study), "Summary": cluster_table(study)}, {}
    if columns := overview_of(study.result.profiles):
        sheets["By column"] = _overview(columns, study.result.names)
        fills["By column"] = {
            (row, place): _fill(cell)
            for place, (_, cells) in enumerate(columns, start=1)
            for row, cell in enumerate(cells[:-1])
        }
    if odd := oddest_rows(study, _MOST_ODD_ROWS):
        table = pd.DataFrame(odd).rename(columns={"score": SCORE_COLUMN})
        table["row"] += 1
        sheets["Outliers"] = table if table["name"].any() else table.drop(columns="name")
    used = settings_used(study.result.analysis).items()
    sheets["Settings"] = pd.DataFrame(used, columns=["setting", "value"], dtype=object)
    return workbook_bytes(sheets, fills)


def _rows(study: Study) -> pd.DataFrame:
    """In a wide table, a row's name, its text and its cluster come first."""
    table, whole = clustered_table(study), study.whole_dataset
    first_of_ours = list(table.columns).index(SCORE_COLUMN)
    if first_of_ours <= _COLUMNS_ON_A_SCREEN:
        return table
    prose = describer_of(study.cache, whole).prose
    telling = (whole.name_column, prose and prose.name)
    first = [name for name in dict.fromkeys(telling) if name in table.columns[:first_of_ours]]
    first += ["cluster", "cluster_name", *table.columns[first_of_ours:]]
    return table[list(dict.fromkeys([*first, *table.columns]))]


def _overview(columns: list[tuple[Variable, list[Cell]]], names: list[str]) -> pd.DataFrame:
    titles = [column.name + ("" if column.is_used else " (not used)") for column, _ in columns]
    values = [list(map(_value, cells)) for _, cells in columns]
    rows = zip([*names[: len(values[0]) - 1], "All rows"], *values, strict=True)
    return pd.DataFrame(rows, columns=["median, or commonest value", *titles], dtype=object)


def _value(cell: Cell) -> float | str:
    if cell.share is None:
        return float(f"{cell.value:.6g}")
    return f"{cell.value} ({cell.share:.0%})"


def _fill(cell: Cell) -> str:
    hue = _LEVEL if cell.share is not None else _LOW if cell.shade < 0 else _HIGH
    strength = round(tint_of(cell) * 20) / 20  # a workbook has room for only so many formats
    return "#" + bytes((255 + strength * (np.array(hue) - 255)).astype(np.uint8)).hex()
