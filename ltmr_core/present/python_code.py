"""A script that makes a study again, with public names only. Users' text goes in through `repr`."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from ltmr_core.arrays import Ints
from ltmr_core.errors import InputError
from ltmr_core.features.prepared import Prepared, SampleChoice
from ltmr_core.present.answer import settings_used
from ltmr_core.readers.options import File
from ltmr_core.readers.writing import table_bytes
from ltmr_core.settings import Settings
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
    automatic = [
        f"# {name} is {value}" for name, value in used if str(value).endswith("(automatic)")
    ]
    making = [*automatic, "study = ltmr_core.cluster(", f"    {data},", *keywords, ")"]
    steps = (f"study = study.{call}" for call in _calls(study))
    return "\n".join(["import ltmr_core", *loading, *making, *steps, *_ENDING])


def needs_project(study: Study) -> bool:
    """Whether no file and no settings would give these clusters again."""
    is_unnamed = study.origin == "memory" and not isinstance(study.source, SampleChoice)
    return is_unnamed or (study.result.is_as_saved and study.before_keeping() is None)


def script_holds_data(study: Study) -> bool:
    """Pasted and drawn data have no file to name, so all their cells are written into it."""
    if isinstance(study.source, SampleChoice) or needs_project(study):
        return False
    return study.origin == "pasted"


def _data(study: Study) -> tuple[list[str], str, dict[str, Any]]:
    """The lines that load the data, what stands for it, and its reading options."""
    if isinstance(choice := study.source, SampleChoice):
        chosen = {
            k: v for k, v in asdict(choice).items() if k != "key" and v != getattr(SampleChoice, k)
        }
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
    usual = asdict(Settings(method=study.own_settings.method, n_clusters=1)) | {
        "method": Settings.method,
        "n_clusters": None,
    }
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


def _calls(study: Study) -> Iterator[str]:
    """Edits name clusters by their members, so each is replayed to learn their numbers."""
    if study.result.is_as_saved and (earlier := study.before_keeping()):
        yield from _calls(earlier)
        yield from _aside_calls(study)  # after the edits, so that the clusters stay
        return
    result, corrections = study.result, study.valid_corrections
    yield from _aside_calls(study)
    if result.chosen_q is not None:
        yield f"at_q({result.chosen_q})"
    if result.chosen_level is not None:
        yield f"at_level({result.chosen_level})"
    before = replace(study, corrections=replace(corrections, edits=()))
    for count, edit in enumerate(corrections.edits, start=1):
        after = replace(study, corrections=replace(corrections, edits=corrections.edits[:count]))
        if edit not in after.result.edited.passed_over:
            yield from _calls_for(edit, before, after)
        before = after


def _aside_calls(study: Study) -> Iterator[str]:
    if study.sets_outliers_aside:
        yield "without_outliers()"
    if len(rows := study.valid_corrections.set_aside):
        yield f"set_aside({_rows(rows)})"


def _calls_for(edit: Edit, before: Study, after: Study) -> Iterator[str]:
    labels = before.labels
    groups = [group[labels[group] >= 0] for group in edit.groups]

    def home(rows: Ints) -> int:
        return int(np.bincount(labels[rows]).argmax())

    if edit.kind == "rename":
        yield f"rename({home(groups[0])}, {edit.name!r})"
    elif edit.kind == "merge":
        if len(homes := dict.fromkeys(map(home, groups))) > 1:
            yield f"merge({', '.join(map(str, homes))})"
    elif edit.kind == "move":
        if len(groups[0]):
            yield f"move({_rows(groups[0])}{f', to={home(groups[1])}' if groups[1:] else ''})"
    elif edit.kind in ("examples", "follow"):
        yield from _following_calls(edit, before, after)
    else:
        yield from _split_calls(home(np.concatenate(groups)), groups, before, after)


def _following_calls(edit: Edit, before: Study, after: Study) -> Iterator[str]:
    examples = {name: rows.tolist() for name, rows in zip(edit.names, edit.chosen, strict=False)}
    with suppress(InputError):
        again = before.with_examples(examples) if examples else before.let_others_follow()
        if np.array_equal(again.labels, after.labels):
            yield f"with_examples({examples!r})" if examples else "let_others_follow()"
            return
    # They followed under other settings, or among other rows, so only the rows can say how.
    yield from (f"move({_rows(after.result.rows_of(n))})" for n in range(after.n_clusters))
    yield from (f"rename({n}, {name!r})" for n, name in after.result.edited.names.items())


def _split_calls(cluster: int, parts: list[Ints], before: Study, after: Study) -> Iterator[str]:
    for alone, call in ((False, f"split({cluster})"), (True, f"split({cluster}, alone=True)")):
        try:
            if np.array_equal(before.split(cluster, alone=alone).labels, after.labels):
                yield call
                return
        except InputError:
            break
    # It was split under other settings, so only its rows can say how.
    members = (part[before.labels[part] == cluster] for part in parts[1:])
    yield from (f"move({_rows(rows)})" for rows in members if len(rows))


def _rows(rows: Ints) -> str:
    return repr(rows.tolist())


def _keywords(options: Mapping[str, Any]) -> list[str]:
    """A function, such as a similarity, goes by its name."""
    return [f"{name}={getattr(value, '__name__', repr(value))}" for name, value in options.items()]
