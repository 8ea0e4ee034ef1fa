import numpy as np
import pytest
from PIL import Image

from ltmr_core.cli.parser import build_parser
from ltmr_core.images.painting import STYLES


@pytest.fixture
def stripes(tmp_path):
    truth = np.tile(np.repeat([0, 1, 2], [40, 30, 20]), (60, 1))
    colours = np.array([[200, 30, 30], [250, 250, 250], [30, 30, 200]], dtype=np.uint8)
    Image.fromarray(colours[truth]).save(tmp_path / "flag.png")
    return truth


def test_labels_and_overlay(ltmr, stripes):
    run = ltmr("segment", "flag.png", "-o", "labels.png", "--overlay", "overlay.png")
    assert (run.status, run.out) == (0, "")
    np.testing.assert_array_equal(Image.open("labels.png"), stripes)
    assert np.shape(Image.open("overlay.png")) == (60, 90, 3)


def test_a_given_number_of_segments(ltmr, stripes):
    assert ltmr("segment", "flag.png", "-o", "labels.png", "--n-segments", 2).status == 0
    assert np.unique(Image.open("labels.png")).tolist() == [0, 1]


@pytest.mark.parametrize("style", STYLES)
def test_every_style_is_offered(style):
    arguments = build_parser().parse_args(["segment", "a", "-o", "b", "--overlay-style", style])
    assert arguments.overlay_style == style


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("flag.png -o flag.png", "is the input"),
        ("flag.png -o a.png --overlay flag.png", "is the input"),
        ("flag.png -o a.png --overlay a.png", "same name"),
        ("flag.png -o a.jpg", ".png"),
        ("flag.png -o a.png --n-segments 0", "at least 1"),
        ("flag.png", "required"),
        ("absent.png -o a.png", "absent.png"),
    ],
)
def test_refusals(ltmr, stripes, tmp_path, arguments, cause):
    run = ltmr("segment", *arguments.split())
    assert run.status == 2
    assert cause in run.err
    assert [path.name for path in tmp_path.iterdir()] == ["flag.png"]
