"""Studies of texts and of photographs: saved, reopened and given new rows, on the real models."""

import pickle
from collections import OrderedDict
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from ltmr_core import InputError, cluster, open_study
from ltmr_core.cache import Cache
from ltmr_core.cli import main
from ltmr_core.images.samples import load_image_sample
from ltmr_core.models import embeddings, loading
from ltmr_core.study.project_file import project_bytes, read_project
from ltmr_core.study.saving import study_of

SENTENCES = [
    *(f"My {dog} barks {when}" for dog in ("dog", "puppy", "hound") for when in ("a lot", "now")),
    *(f"The {loan} costs {sum}" for loan in ("loan", "debt", "credit") for sum in ("more", "less")),
]


@pytest.fixture(scope="module")
def texts():
    return cluster(SENTENCES, embed=True, n_clusters=2)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("trip.jpg", numbered=False)
    for sample in ("coffee", "flower"):
        image = Image.fromarray(load_image_sample(sample).pixels).reduce(3)
        for angle in range(3):
            image.rotate(4 * angle).save(root / f"{sample}{angle}.jpg")
    return root


@pytest.fixture(scope="module")
def photographs(folder):
    return cluster(folder, embed=True, n_clusters=2)


def take_the_models_away(monkeypatch):
    monkeypatch.setattr(embeddings, "_remembered", OrderedDict())
    monkeypatch.setattr(loading, "_cached_folder", lambda _: None)
    monkeypatch.setattr(loading, "download", None)
    monkeypatch.delenv(loading.FOLDER_VARIABLE, raising=False)


@pytest.mark.parametrize("kind", ["texts", "photographs"])
def test_a_project_reopens_and_goes_on_without_the_model(kind, request, monkeypatch):
    study = request.getfixturevalue(kind).rename(0, "Mine")
    take_the_models_away(monkeypatch)
    again = open_study(project_bytes(study.to_project()))
    assert np.array_equal(again.dataset.values, study.dataset.values)
    assert again.rows.astype(str).equals(study.rows.astype(str))
    changed = open_study(project_bytes(again.with_settings(scale="none").at_level(3).to_project()))
    assert changed.n_clusters == 3


def with_embeddings(change):
    """The stored project of version 2, whose texts are about dogs (0) and loans in turn."""
    project = read_project(Path(__file__).parents[1] / "project/version-2/embedded.ltmr")
    changed = {"embeddings": change(project.arrays["embeddings"]).copy()}
    return replace(project, arrays=project.arrays | changed)


def test_one_projects_embeddings_never_reach_another_study():
    cache = Cache()
    one, other = (study_of(with_embeddings(f), cache).dataset.values for f in (np.array, np.flipud))
    assert not np.array_equal(one, other)


@pytest.mark.filterwarnings("ignore:Unlike the fitted rows")
@pytest.mark.parametrize("damage", [lambda v: v[:3], lambda v: v * np.nan])
def test_damaged_embeddings_are_computed_again(damage):
    again = study_of(with_embeddings(damage), Cache())
    assert again.assign(["Our terrier growls"])["cluster"].tolist() == [0]


def test_embeddings_of_another_model_are_not_mixed_with_new_ones():
    with pytest.raises(InputError, match="another model"):
        study_of(with_embeddings(lambda v: v[:, :99]), Cache()).assign(["Our terrier growls"])


@pytest.mark.filterwarnings("ignore:Unlike the fitted rows")
def test_new_texts_go_by_their_meaning(texts):
    assert texts.labels.tolist() == [texts.labels[0]] * 6 + [texts.labels[-1]] * 6
    found = texts.assign(["Mortgage rates rose", "Our terrier growls"])
    assert found["cluster"].tolist() == texts.labels[[-1, 0]].tolist()
    assert pickle.loads(pickle.dumps(texts.labeller))


def test_the_command_assigns_a_folder_or_one_photograph(photographs, folder, tmp_path):
    photographs.save(project := tmp_path / "trip.ltmr")
    (new := tmp_path / "new").mkdir()
    for name in ("coffee0.jpg", "flower0.jpg"):
        Image.open(folder / name).transpose(Image.Transpose.FLIP_LEFT_RIGHT).save(new / name)
    expected = photographs.rows.set_index("file")["cluster"][["coffee0.jpg", "flower0.jpg"]]
    assert expected.nunique() == 2
    for source, rows in ((new, expected), (new / "flower0.jpg", expected[1:])):
        assert main(["assign", str(project), str(source), "-o", str(tmp_path / "out.csv")]) == 0
        assert pd.read_csv(tmp_path / "out.csv", index_col="file")["cluster"].equals(rows)


def test_the_map_and_the_report_show_each_clusters_photographs(photographs, tmp_path):
    shown = [int(image.source.rpartition("#")[2]) for image in photographs.plot().layout.images]
    assert set(photographs.labels[shown]) == {0, 1}
    photographs.report(tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text("utf-8").count('src="data:image/jpeg') >= 6


def test_no_output_replaces_a_photograph(folder):
    before = (picture := folder / "coffee0.jpg").read_bytes()
    assert main(["cluster", str(folder), "--embed", "--save", str(picture)]) == 2
    assert picture.read_bytes() == before


def test_paths_of_pictures_are_not_taken_for_texts(folder):
    with pytest.raises(InputError, match="their folder"):
        cluster([str(path) for path in folder.iterdir()])
