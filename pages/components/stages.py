"""The pipeline's stages for any data and settings, through the server's one cache."""

from functools import partial

from ltmr_core.present import maps
from ltmr_core.study import stages
from pages.components.state import CACHE

graph_of = partial(stages.graph_of, CACHE)
spectrum_of = partial(stages.spectrum_of, CACHE)
analysis_of = partial(stages.analysis_of, CACHE)
map_of = partial(maps.map_of, CACHE)
neighbour_map_of = partial(maps.neighbour_map_of, CACHE)
