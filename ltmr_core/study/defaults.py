"""The settings that a study starts with, and those that follow a person from data to data."""

from dataclasses import replace
from typing import Any

from ltmr_core.cache import Cache
from ltmr_core.datasets import SAMPLES
from ltmr_core.settings import METHODS, Settings
from ltmr_core.study.data import SampleChoice
from ltmr_core.study.sources import Source
from ltmr_core.study.study import Study


def fresh_study(source: Source, cache: Cache) -> Study:
    """With the default settings, or those that a sample suggests."""
    return Study(source, cache=cache).with_settings(**_suggested(source))


def carried_over(study: Study, source: Source) -> Study:
    """Other data, with the same settings. A σ, a count and a sample's hints stay behind."""
    left_behind = (*_suggested(study.source), "sigma", "n_clusters")
    changes = {name: getattr(Settings, name) for name in left_behind} | _suggested(source)
    if METHODS[study.own_settings.method].needs_n_clusters:
        changes["method"] = Settings.method
    moved = Study(source, study.own_settings, study.is_similarity_named, cache=study.cache)
    return moved.with_settings(**changes)


def with_defaults(study: Study) -> Study:
    """The edits stay, and so do the rows that they were made on."""
    source = study.source
    if isinstance(source, SampleChoice):
        source = replace(source, noise=None) if study.corrections else SampleChoice(source.key)
    fresh = fresh_study(source, study.cache)
    return replace(fresh, corrections=study.corrections, saved=study.saved)


def _suggested(source: Source) -> dict[str, Any]:
    return dict(SAMPLES[source.key].suggested) if isinstance(source, SampleChoice) else {}
