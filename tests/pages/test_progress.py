import pytest
from streamlit.testing.v1 import AppTest


def work_through_a_newer_request(newer):
    import streamlit as st
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    from ltmr_core.progress import report
    from pages.components.progress import showing_progress

    rounds = st.session_state["rounds"]
    with showing_progress():
        for number in range(5):
            if newer and number == 2:
                get_script_run_ctx().script_requests.request_stop()
            report("Working")
            rounds.append(number)


@pytest.mark.parametrize(("newer", "done"), [(False, [0, 1, 2, 3, 4]), (True, [0, 1])])
def test_stale_work_ends_at_its_next_report(newer, done):
    app, rounds = (
        AppTest.from_function(work_through_a_newer_request, args=(newer,), default_timeout=60),
        [],
    )
    app.session_state["rounds"] = rounds
    app.run()
    assert rounds == done
