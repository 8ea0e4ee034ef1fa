import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from sklearn.metrics import adjusted_rand_score

from ltmr_core import InputError, LTMRounding, cluster
from ltmr_core.datasets import load_sample

MOONS = load_sample("moons", 200)
FIGURES = "map graph eigenvalues eigenvectors binary-vectors bic tree dendrogram levels".split()  # noqa: SIM905
LONG = "high Assets, Debt under 1,200 and a house by the sea"


@pytest.fixture(scope="module")
def frame():
    table = pd.DataFrame(MOONS.points, columns=["east", "north"])
    return table.assign(side=np.where(MOONS.labels, "lower", "upper"), secret=np.arange(200.0))


@pytest.fixture(scope="module")
def study(frame):
    return cluster(frame, columns=["east", "north"], exclude="secret", n_eigenvectors=16)


@pytest.fixture(scope="module")
def picture():
    rng, (rows, columns) = np.random.default_rng(0), np.indices((48, 64))
    colours = np.array([[200, 40, 40], [40, 160, 60], [40, 60, 200], [220, 220, 90]])
    pixels = colours[2 * (rows > 20) + (columns > 36)] + rng.normal(0, 9, (48, 64, 3))
    return cluster(Image.fromarray(pixels.clip(0, 255).astype(np.uint8)), n_eigenvectors=12)


@pytest.mark.parametrize("what", FIGURES)
def test_every_figure_is_drawn_for_rows_and_for_a_picture(study, picture, what):
    for each in (study, picture):
        assert each.plot(what).data


def test_the_eigenvectors_asked_for_are_drawn(study):
    vectors = study.result.analysis.spectrum.vectors
    figure = study.plot("eigenvectors", vectors=[2, 5])
    for trace, column in zip(figure.data, (1, 4), strict=True):
        np.testing.assert_allclose(trace.marker.color, vectors[trace.customdata, column], atol=1e-6)
    assert [note.text[:3] for note in figure.layout.annotations] == ["e2,", "e5,"]


def test_the_map_takes_a_q_or_a_column(study, frame):
    classes = study.at_q(6).labels
    drawn = [set(classes[trace.customdata]) for trace in study.plot(q=6).data]
    assert drawn == [{number} for number in range(classes.max() + 1)]
    for trace in study.plot(color="side").data:
        assert set(frame["side"][trace.customdata]) == {trace.name}
    np.testing.assert_allclose(study.plot(color="east").data[-1].marker.color, frame["east"])


@pytest.mark.parametrize(
    ("what", "options", "words"),
    [
        ("map", {"vectors": [2]}, "takes no vectors. Those that do: eigenvectors"),
        ("eigenvectors", {"vectors": [0]}, "from 1 to 16"),
        ("eigenvectors", {"vectors": []}, "from 1 to 16"),
        ("tree", {"q": 9}, "from 2 to 8"),
        ("map", {"color": "secret"}, "is excluded"),
        ("map", {"color": "west"}, "is unknown"),
    ],
)
def test_an_option_that_cannot_be_drawn_is_refused(study, what, options, words):
    with pytest.raises(InputError, match=words):
        study.plot(what, **options)


@pytest.mark.parametrize("method", ["refined", "containment", "paper"])
def test_there_is_one_bic_curve_and_it_is_the_papers(method):
    settings = {"similarity": "knn", "n_eigenvectors": 16}
    paper = LTMRounding(method="paper", **settings).fit(MOONS.points)
    curves = {t.name: t for t in cluster(MOONS, method=method, **settings).plot("bic").data}
    for name, scores in (("BIC", paper.bic_), ("Containment", paper.containment_)):
        assert dict(zip(curves[name].x, curves[name].y, strict=True)) == pytest.approx(scores)


def test_a_long_name_is_drawn_whole(study):
    named = study.rename(0, LONG)
    texts = [note.text for note in named.plot().layout.annotations]
    texts += [trace.name for what in ("graph", "dendrogram") for trace in named.plot(what).data]
    assert sum(re.sub("<br>", " ", text or "") == LONG for text in texts) == 3


def test_a_tree_of_many_classes_leaves_room_for_every_node():
    figure = cluster(load_sample("moons"), method="paper").plot("tree", q=19)
    _, latent, leaves = figure.data
    assert len(latent.x) > 15 and "text" in latent.mode and "text" in leaves.mode
    (left, right), (low, high) = figure.layout.xaxis.range, figure.layout.yaxis.range
    scale = np.array([424 / (right - left), (figure.layout.height - 34) / (high - low)])
    hubs, marks = (np.c_[trace.x, trace.y] * scale for trace in (latent, leaves))
    assert min(np.hypot(*(a - b)) for a, b in combinations(hubs, 2)) > latent.marker.size
    assert all((np.abs(a - b) > (38, 13)).any() for a, b in combinations(marks, 2))
    assert marks[:, 0].max() + 36 < right * scale[0]


def test_a_comparison_worked_by_hand(study):
    moved_rows = np.flatnonzero(study.labels == 0)[:7]
    other = study.move(moved_rows, to=1).move([np.flatnonzero(study.labels == 1)[0]])
    change = study.compare(other)
    assert change.ari == pytest.approx(adjusted_rand_score(study.labels, other.labels))
    assert change.moved.sum() == 8 and change.moved[moved_rows].all()
    assert sorted(change.plot().data[0].link.value) == [1, 7, 93, 99]
    aside = study.rename(0, "kept").set_aside([3, 4])
    assert (study.compare(aside).ari, study.compare(aside).moved.any()) == (1, False)
    assert "No cluster" in study.compare(aside).plot().data[0].node.label


def test_a_comparison_matches_rows_by_their_index(study, frame):
    shuffled = cluster(frame.sample(frac=1, random_state=0), columns=["east", "north"])
    assert study.compare(shuffled).ari == 1
    with pytest.raises(InputError, match="200 and 90 labels"):
        study.compare(cluster(frame[:90]))


def test_pictures_are_compared_pixel_by_pixel(picture):
    change = picture.at_level(4).compare(picture.at_level(3))
    assert change.moved.shape == (48, 64)
    assert change.moved.sum() in np.bincount(picture.at_level(4).labels.ravel())
    assert sum(change.plot().data[0].link.value) == 48 * 64
