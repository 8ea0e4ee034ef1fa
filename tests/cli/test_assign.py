import io
from pathlib import Path

import pandas as pd
import pytest
from PIL import Image

from ltmr_core import cluster, open_study
from ltmr_core.cli import launcher

CUSTOMERS = Path(__file__).parents[2] / "sample_data" / "customers.csv"


def test_a_saved_run_puts_its_richest_rows_back_with_their_names(ltmr):
    assert ltmr("cluster", CUSTOMERS, "--save", "work.ltmr", "-o", "all.csv").status == 0
    study, fitted = open_study("work.ltmr"), pd.read_csv("all.csv")
    assert study.labels.tolist() == fitted["cluster"].tolist()
    richest = fitted.nlargest(60, "spending")
    study.rename(richest["cluster"].iloc[0], "=Rich").save("work.ltmr")
    richest.iloc[:, -2::-1].to_csv("some.csv", index=False, sep=";", decimal=",")
    run = ltmr("assign", "work.ltmr", "some.csv")
    assigned = pd.read_csv(io.StringIO(run.out))
    assert assigned["cluster"].tolist() == richest["cluster"].tolist()
    assert assigned["cluster_name"][0] == "'=Rich"
    assert "10.0% ->  66.7%  =Rich" in run.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("assign", "work.ltmr", "short.csv"), "'spending'"),
        (("assign", "short.csv", "work.ltmr"), "project"),
        (("assign", "picture.ltmr", "short.csv"), "of a picture"),
        (("assign", "work.ltmr", "short.csv", "-o", "short.csv"), "is the input"),
        (("cluster", "short.csv", "--save", "short.csv"), "is the input"),
        (("cluster", "short.csv", "--save", "a.csv", "-o", "a.csv"), "same file"),
    ],
)
def test_a_bad_request_is_refused(ltmr, arguments, cause):
    table = pd.read_csv(CUSTOMERS)[:40]
    cluster(table).save("work.ltmr")
    if "picture.ltmr" in arguments:
        cluster(Image.linear_gradient("L").resize((20, 20))).save("picture.ltmr")
    table.drop(columns="spending").to_csv("short.csv", index=False)
    before = Path("short.csv").read_bytes()
    run = ltmr(*arguments)
    assert run.status == 2 and cause in run.err
    assert Path("short.csv").read_bytes() == before


def test_any_readable_file_is_handed_to_the_app_and_no_other(ltmr, monkeypatch):
    monkeypatch.setattr(launcher, "launch", lambda *_, **__: None)
    monkeypatch.setenv(launcher.PROJECT_VARIABLE, "")
    assert ltmr(CUSTOMERS).status == 0
    assert launcher.os.environ[launcher.PROJECT_VARIABLE] == str(CUSTOMERS)
    Path("empty.csv").touch()
    run = ltmr("empty.csv")
    assert run.status == 2 and "empty" in run.err and "zip" not in run.err
