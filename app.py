"""The LTM Rounding Explorer. Start it with `ltmr`, or with `streamlit run app.py`."""

import streamlit as st

if __name__ == "__main__":  # a visitor's run
    from pages.components.router import run_app

    run_app()
else:  # Streamlit sees the `st.App`, and so imports this file once, before it listens
    from starlette.middleware import Middleware

    from pages.components.server import (
        OwnNamesOnly,
        WarmUp,
        check_streamlit,
        keep_private,
        lose_no_download,
        lose_no_input,
        opening_browser,
    )

    check_streamlit()
    keep_private()
    lose_no_input()
    lose_no_download()
    middleware = [Middleware(OwnNamesOnly), Middleware(WarmUp)]
    app = st.App(__file__, lifespan=opening_browser, middleware=middleware)
