"""What a project holds, and what it leaves out."""

import io
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from ltmr_core import InputError, cluster, open_study
from ltmr_core.features import preparation
from ltmr_core.project import read_project, write_project
from ltmr_core.readers import reading
from ltmr_core.study.project_file import project_bytes

OLD = Path(__file__).with_name("version-2")
FRAME = pd.DataFrame(
    {
        "x": np.random.default_rng(0).normal(size=40) + 9 * (np.arange(40) % 2),
        "plan": ["free", "paid"] * 20,
    },
    index=pd.Index(np.arange(40)[::-1] * 3, name="customer"),
)


def unpacked(content):
    """Every byte of a zip, and of the zips within it."""
    if not zipfile.is_zipfile(stream := io.BytesIO(content)):
        return content
    with zipfile.ZipFile(stream) as archive:
        return b"".join(n.encode() + unpacked(archive.read(n)) for n in archive.namelist())


def test_nothing_is_read_or_fitted_to_open_it_or_to_assign(tmp_path, monkeypatch):
    FRAME.to_csv(tmp_path / "a.csv", sep=";", decimal=",", index=False)
    study = cluster(tmp_path / "a.csv")
    content = project_bytes(study.to_project())
    monkeypatch.setattr(preparation, "prepare", None)
    monkeypatch.setattr(reading, "read_file", None)
    again = open_study(content)
    assert np.array_equal(again.dataset.values, study.dataset.values)
    assert again.assign(FRAME)["cluster"].tolist() == study.labels.tolist()


def test_columns_can_be_chosen_anew_but_the_file_cannot_be_parsed_again(tmp_path):
    FRAME.to_csv(tmp_path / "a.csv", index=False)
    again = open_study(project_bytes(cluster(tmp_path / "a.csv").to_project()))
    assert again.with_settings(exclude=["plan"]).dataset.features == ("x",)
    with pytest.raises(InputError, match="not its file"):
        again.with_settings(header=False)


def test_a_transposed_table_is_turned_once():
    study = cluster(np.random.default_rng(0).normal(size=(3, 30)), transpose=True)
    again = open_study(project_bytes(study.to_project()))
    assert len(again.labels) == len(again.with_settings(scale="none").labels) == 30


def test_a_frame_keeps_its_index():
    again = open_study(project_bytes(cluster(FRAME).to_project()))
    pd.testing.assert_frame_equal(again.rows[["x", "plan"]], FRAME)
    is_far = FRAME.sort_values("x").x > 9
    assert np.array_equal(again.set_aside(is_far).labels < 0, FRAME.x > 9)


@pytest.mark.parametrize(
    ("kind", "secret"),
    [("workbook", b"Secret"), ("picture", b"CameraMaker"), ("album", b"tax-return")],
)
def test_it_holds_no_hidden_sheet_camera_note_or_unrelated_name(kind, secret):
    before = (OLD / f"{kind}.ltmr").read_bytes()
    assert secret in unpacked(before)
    assert secret not in unpacked(project_bytes(open_study(before).to_project()))


def test_its_source_is_the_data_as_a_file(tmp_path):
    FRAME.to_csv(tmp_path / "a.csv", index=False)
    cluster(tmp_path / "a.csv").save(tmp_path / "a.ltmr")
    project = read_project(tmp_path / "a.ltmr")
    assert project.source.splitlines() == (tmp_path / "a.csv").read_bytes().splitlines()
    write_project(replace(project, names={1: "Paid"}), tmp_path / "a.ltmr")
    assert open_study(tmp_path / "a.ltmr").result.names[1] == "Paid"
    write_project(
        replace(project, source=project.source.replace(b"x,", b"z,")), tmp_path / "b.ltmr"
    )
    assert "z" in open_study(tmp_path / "b.ltmr").rows
    picture = read_project(project_bytes(open_study(OLD / "picture.ltmr").to_project()))
    assert Image.open(io.BytesIO(picture.source)).size == (64, 48)


def test_damage_to_any_member_is_refused_or_harmless():
    study = cluster(FRAME)
    with zipfile.ZipFile(io.BytesIO(project_bytes(study.to_project()))) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for damaged, content in members.items():
        for other in (content[: len(content) // 2], b"[]", members["labels.npy"]):
            with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
                for name, data in (members | {damaged: other}).items():
                    archive.writestr(name, data)
            try:
                assert np.array_equal(open_study(stream.getvalue()).labels, study.labels)
            except InputError:
                continue
