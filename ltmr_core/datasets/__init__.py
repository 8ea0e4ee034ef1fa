"""Seeded sample data with true labels. `load_sample` gives any entry of `SAMPLES` by its key."""

from ltmr_core.datasets.catalogue import DEFAULT_SAMPLE, SAMPLES, Sample, load_sample
from ltmr_core.datasets.shapes import CRESCENT_SIGMA, NOISE_LEVELS, LabelledPoints, noisy_crescents

__all__ = [
    "CRESCENT_SIGMA",
    "DEFAULT_SAMPLE",
    "NOISE_LEVELS",
    "SAMPLES",
    "LabelledPoints",
    "Sample",
    "load_sample",
    "noisy_crescents",
]
