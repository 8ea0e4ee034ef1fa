"""One result for each combination of settings, with each spectrum computed once."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ltmr_core.cli.jobs.record import job_key
from ltmr_core.cli.jobs.results import Item, Results, output_name
from ltmr_core.cli.jobs.tasks import find_spectrum, fitted_to, round_shared, table_result
from ltmr_core.cli.jobs.workers import Job
from ltmr_core.errors import InputError
from ltmr_core.features.dataset import Dataset
from ltmr_core.limits import MAX_SWEEP_SETTINGS
from ltmr_core.settings import Settings

_DEFAULTS = asdict(Settings())


def expand_grid(values: dict[str, list[Any]]) -> list[Settings]:
    size = math.prod(map(len, values.values()))
    if size > MAX_SWEEP_SETTINGS:
        raise InputError(
            f"The grid has {size:,} combinations, and the limit is {MAX_SWEEP_SETTINGS:,}. "
            "Give fewer values."
        )
    grid = (Settings(**dict(zip(values, row, strict=True))) for row in product(*values.values()))
    return list(dict.fromkeys(grid))


def name_results(grid: list[Settings], source: Path) -> list[Item]:
    """Each is named by what differs from the defaults, so that a wider grid reuses it."""
    items = []
    for settings in grid:
        about = asdict(settings)
        changes = [f"{name}={value}" for name, value in about.items() if value != _DEFAULTS[name]]
        title = ",".join(changes) or "default"
        items.append(Item(title, output_name(quote(title, safe="=,+"), ".csv"), source, about))
    return items


def sweep_jobs(
    results: Results, dataset: Dataset, grid: list[Settings], confidence: bool
) -> Iterator[Job]:
    """A job for each spectrum that is still needed. Each leads to a job for each rounding."""
    shared: dict[Settings, list[tuple[Item, str, Settings]]] = {}
    for item, asked in zip(results.items, grid, strict=True):
        settings = fitted_to(dataset, asked)
        key = job_key(dataset.digest, dataset.label_column, settings, confidence)
        if not results.resume(item, key):
            shared.setdefault(_spectrum_settings(settings), []).append((item, key, settings))

    def save(item: Item, key: str, found: Any) -> None:
        results.save(item, key, table_result(dataset, found[0], found[1], confidence))

    def roundings(group: Settings, stages: tuple[Any, ...]) -> Iterator[Job]:
        for item, key, settings in shared[group]:
            saved, failed = partial(save, item, key), partial(results.fail, item)
            yield Job(round_shared, (*stages, settings), saved, failed)

    def fail_all(group: Settings, message: str) -> None:
        for item, _, _ in shared[group]:
            results.fail(item, message)

    for group in shared:
        arguments = (dataset.values, group)
        yield Job(find_spectrum, arguments, partial(roundings, group), partial(fail_all, group))


def _spectrum_settings(settings: Settings) -> Settings:
    """The same settings, with defaults for all that cannot change the spectrum."""
    needed: dict[str, Any] = {"n_eigenvectors": settings.n_eigenvectors, "solver": settings.solver}
    return Settings(**settings.graph_parameters() | needed)
