"""Plotly figures of every stage, as plain functions for the app, notebooks and the report."""
