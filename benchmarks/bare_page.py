"""The yardstick of `app_latency`: a Streamlit page with one slider and one chart, and no work."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from ltmr_core.present.plots.point_map import MAX_AS_SVG

n_points = int(st.query_params.get("n_points", 500))
shift = st.slider("Threshold δ", 0.01, 0.99, 0.1, 0.01)
x, y = np.random.default_rng(0).normal(size=(2, n_points)).astype(np.float32)
kind = go.Scatter if n_points <= MAX_AS_SVG else go.Scattergl
st.plotly_chart(go.Figure(kind(x=x, y=y + shift, mode="markers")), width=520, height=380)
