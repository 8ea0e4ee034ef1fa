"""The LTM Rounding Explorer. Start it with `ltmr`, or with `streamlit run app.py`."""

from pages.components.router import run_app

run_app()
