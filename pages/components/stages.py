"""The pipeline's stages for any data and settings, through the server's one cache."""

from functools import partial

from ltmr_core.study import stages
from pages.components.state import CACHE

analysis_of = partial(stages.analysis_of, CACHE)
