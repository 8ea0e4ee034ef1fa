"""A script that makes a study again, with public names only. Users' text goes in through `repr`."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ltmr_core.arrays import renumber
from ltmr_core.errors import InputError
from ltmr_core.features.prepared import Prepared, SampleChoice
from ltmr_core.present.answer import settings_used
from ltmr_core.readers.options import File
from ltmr_core.readers.writing import table_bytes
from ltmr_core.settings import Settings, usual_similarity
from ltmr_core.study.edits import Edit
from ltmr_core.study.project_file import SUFFIX
from ltmr_core.study.study import Study
from ltmr_core.wording import file_stem, listed

_SHOWN_IF_USED = ("n_eigenvectors", "delta", "random_state")
_ENDING = ["", "labels = study.labels", "print(study.clusters)", ""]


def python_code(study: Study) -> str:
    """The script leaves the study in `study`, and its clusters in `labels`."""
    if needs_project(study):
        name = file_stem(study.dataset.name) + SUFFIX
        lines = ["# Save the project first: it holds the data and these clusters."]
        lines += [f"study = ltmr_core.open_study({name!r})"]
        return "\n".join(["import ltmr_core", "", *lines, *_ENDING])
    loading, data, options = _data(study)
    keywords = (f"    {line}," for line in _keywords(options | _settings(study)))
    used = settings_used(study.result.analysis).items()
    automatic = [f"# {name} is {value}" for name, value in used if "(automatic)" in str(value)]
    making = [*automatic, "study = ltmr_core.cluster(", f"    {data},", *keywords, ")"]
    steps = (f"study = study.{call}" for call in _calls(study))
    return "\n".join(["import ltmr_core", *loading, *making, *steps, *_ENDING])


def needs_project(study: Study) -> bool:
    """Whether no file and no settings would give these clusters again."""
    is_unnamed = study.origin == "memory" and not isinstance(study.source, SampleChoice)
    return is_unnamed or (study.result.is_as_saved and _before_keeping(study) is None)


def script_holds_data(study: Study) -> bool:
    """Pasted and drawn data have no file to name, so all their cells are written into it."""
    return study.origin == "pasted" and not needs_project(study)


def _data(study: Study) -> tuple[list[str], str, dict[str, Any]]:
    """The lines that load the data, what stands for it, and its reading options."""
    if isinstance(choice := study.source, SampleChoice):
        chosen = {k: v for k, v in asdict(choice).items() if v != getattr(SampleChoice, k)}
        chosen.pop("key", None)
        arguments = ", ".join([repr(choice.key), *_keywords(chosen)])
        return ["from ltmr_core.datasets import load_sample", ""], f"load_sample({arguments})", {}
    options = study.options if study.is_preparable else study.dataset.options
    lines = ["", *_preparation(study.dataset)]
    if study.origin == "file":
        return lines, repr(study.name), options.changed()
    content = choice.content if isinstance(choice, File) else table_bytes(study.data.frame, ".csv")
    text = content.decode(errors="replace")
    return [*lines, f"text = {text!r}"], "text.encode()", options.changed()


def _settings(study: Study) -> dict[str, Any]:
    usual = asdict(Settings()) | {"similarity": usual_similarity(study.own_settings.method)}
    named = set(_SHOWN_IF_USED).intersection(study.settings.in_use())
    named |= {"similarity"} if study.is_similarity_named else set()
    own = asdict(study.own_settings).items()
    least = {"min_cluster_size": study.min_cluster_size} if study.min_cluster_size else {}
    return {name: value for name, value in own if value != usual[name] or name in named} | least


def _preparation(dataset: Prepared) -> list[str]:
    """What the options do to each column, as comments."""
    from ltmr_core.features.describing import left_out, prepared

    if dataset.options.scale != "auto" or not dataset.treatments:
        return []
    dropped = {f"left out ({why})": names for why, names in left_out(dataset).items()}
    rows = prepared(dataset) | dropped
    return [" ".join(f"# {listed(names, 6)}: {text}".split()) for text, names in rows.items()]


def _before_keeping(study: Study) -> Study | None:
    """The study from which setting more rows aside gives these kept clusters, if any does."""
    kept, is_in_use = study.kept, study.labels >= 0
    if kept is None or not np.isin(np.flatnonzero(is_in_use), kept.rows).all():
        return None
    aside = np.setdiff1d(study.whole_dataset.row_numbers - 1, kept.rows)
    corrections = replace(study.valid_corrections, set_aside=aside)
    earlier = replace(study, corrections=corrections, sets_outliers_aside=False, saved=None)
    is_same = np.array_equal(renumber(earlier.labels[is_in_use]), study.labels[is_in_use])
    named, named_before = study.result.edited.names, earlier.result.edited.names
    return earlier if is_same and set(named.values()) <= set(named_before.values()) else None


def _calls(study: Study) -> Iterator[str]:
    """Edits name clusters by their members, so each is replayed to learn their numbers."""
    result, corrections = study.result, study.valid_corrections
    aside = ["without_outliers()"] * study.sets_outliers_aside
    aside += [f"set_aside({corrections.set_aside.tolist()})"] * bool(len(corrections.set_aside))
    if result.is_as_saved and (earlier := _before_keeping(study)):
        yield from (*_calls(earlier), *aside)  # after the edits, so that the clusters stay
        return
    yield from aside
    if result.chosen_q is not None:
        yield f"at_q({result.chosen_q})"
    if result.chosen_level is not None:
        yield f"at_level({result.chosen_level})"
    steps = (corrections.edits[:count] for count in range(len(corrections.edits) + 1))
    studies = (replace(study, corrections=replace(corrections, edits=edits)) for edits in steps)
    for edit, (before, after) in zip(corrections.edits, pairwise(studies), strict=True):
        if edit not in after.result.edited.passed_over:
            yield from _calls_for(edit, before, after)


def _calls_for(edit: Edit, before: Study, after: Study) -> list[str]:
    """The call that made the edit, if it still gives the same clusters."""
    groups = [group[before.labels[group] >= 0] for group in edit.groups]
    homes = [int(np.bincount(before.labels[rows]).argmax()) for rows in groups if len(rows)]
    examples = {name: rows.tolist() for name, rows in zip(edit.names, groups, strict=False)}
    method, *arguments = {
        "rename": ("rename", *homes, edit.name),
        "merge": ("merge", *dict.fromkeys(homes)),
        "split": ("split", *homes[:1]),
        "move": ("move", groups[0].tolist(), *homes[1:]),
        "follow": ("let_others_follow",),
        "examples": ("with_examples", examples),
    }[edit.kind]
    for keywords in ({}, {"alone": True}) if edit.kind == "split" else ({},):
        with suppress(InputError):
            if np.array_equal(getattr(before, method)(*arguments, **keywords).labels, after.labels):
                return [f"{method}({', '.join([*map(repr, arguments), *_keywords(keywords)])})"]
    if np.array_equal(before.labels, after.labels) and not edit.names:
        return []
    # It was made under other settings, or among other rows, so only the rows can say how.
    moves = [f"move({after.result.rows_of(n).tolist()})" for n in range(after.n_clusters)]
    return moves + [f"rename({n}, {name!r})" for n, name in after.result.edited.names.items()]


def _keywords(options: Mapping[str, Any]) -> list[str]:
    """A function, such as a similarity, goes by its name."""
    return [f"{name}={getattr(value, '__name__', repr(value))}" for name, value in options.items()]
