"""Cluster some data, and look at every stage on the way."""

from ltmr_core.plots.bic import bic_figure
from ltmr_core.plots.points import cluster_figure
from pages.components.chart import show_chart
from pages.components.controls import choose_data_and_settings
from pages.components.router import ensure_routed
from pages.components.stages import analysis_of

ensure_routed()
dataset, settings = choose_data_and_settings()
analysis = analysis_of(dataset, settings)
show_chart(
    cluster_figure(dataset.data, analysis.clustering.labels), key="clusters", title="Clusters"
)
show_chart(bic_figure(analysis.candidates, analysis.clustering.q), key="bic")
