"""The LTM Rounding Explorer. Start it with `ltmr`, or with `streamlit run app.py`."""

if __name__ == "__main__":  # a visitor's run
    from pages.components.router import run_app

    run_app()
else:  # Streamlit sees the `st.App`, and so imports this file once, before it listens
    import streamlit as st

    from pages.components import server

    server.adapt_streamlit()
    app = st.App(
        __file__,
        lifespan=server.opening_browser,
        routes=server.ROUTES,
        middleware=server.MIDDLEWARE,
    )
