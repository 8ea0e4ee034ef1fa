"""No file is lost, except the one plain output that the user named."""

from pathlib import Path

import pandas as pd
import pytest

from ltmr_core import InputError, cluster, open_study

FIT = ("cluster", "points.csv", "-K", 8, "-o", "out.csv")


@pytest.mark.parametrize("way", ["save", "report"])
def test_a_study_is_not_written_over_data(write_points, tmp_path, way):
    write_points()
    path = tmp_path / "points.csv"
    before, write = path.read_bytes(), getattr(cluster(path), way)
    with pytest.raises(InputError, match="would be replaced"):
        write(path)
    assert path.read_bytes() == before
    for _ in range(2):
        write(tmp_path / "own")


@pytest.mark.parametrize("force", [(), ("--force",)])
def test_a_project_is_not_saved_over_another_file(ltmr, write_points, force):
    write_points()
    Path("other.csv").write_text("mine")
    assert ltmr(*FIT, "--save", "other.csv", *force).status == 2
    assert Path("other.csv").read_text() == "mine" and not Path("out.csv").exists()


@pytest.mark.parametrize(
    "work", [lambda s: s.rename(0, "Mine"), lambda s: s.set_aside([3]), lambda s: s.at_level(3)]
)
def test_a_project_with_work_in_it_is_replaced_only_if_forced(ltmr, write_points, work):
    write_points()
    save = (*FIT, "--outliers", "--save", "work.ltmr")
    assert [ltmr(*save).status, ltmr(*save).status] == [0, 0]
    work(open_study("work.ltmr")).save("work.ltmr")
    before = Path("work.ltmr").read_bytes()
    run = ltmr(*save)
    assert run.status == 2 and "--force" in run.err and Path("work.ltmr").read_bytes() == before
    assert ltmr(*save, "--force").status == 0 and Path("work.ltmr").read_bytes() != before


def test_a_workbook_keeps_its_other_sheets(ltmr, write_points):
    write_points()
    with pd.ExcelWriter("book.xlsx") as book:
        for name in "ab":
            pd.DataFrame({name: [1]}).to_excel(book, sheet_name=name)
    write = (*FIT, "-o", "book.xlsx")
    run = ltmr(*write)
    assert run.status == 2 and "2 sheets" in run.err
    assert list(pd.read_excel("book.xlsx", sheet_name=None, engine="calamine")) == ["a", "b"]
    assert [ltmr(*write, "--force").status, ltmr(*write).status] == [0, 0]
