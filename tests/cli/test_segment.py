import numpy as np
import pytest
from PIL import Image

from ltmr_core import open_study
from ltmr_core.cli.parser import build_parser
from ltmr_core.images.painting import STYLES
from ltmr_core.images.samples import load_image_sample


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


@pytest.mark.parametrize(
    ("ground", "ink"),
    [(0, 7), ((0, 0, 0), (255, 0, 0)), ((255, 255, 255), (0, 9, 0)), ((0,) * 4, (0, 0, 0, 255))],
)
def test_marks_as_numbers_or_as_paint(ltmr, stripes, ground, ink):
    marks = np.full((60, 90, *np.shape(ground)), ground, dtype=np.uint8)
    marks[30, [5, 85]] = ink
    Image.fromarray(marks).save("marks.png")
    assert ltmr("segment", "flag.png", "-o", "labels.png", "--marks", "marks.png").status == 0
    np.testing.assert_array_equal(Image.open("labels.png"), stripes == 1)
    run = ltmr("segment", "flag.png", "-o", "marks.png", "--marks", "marks.png")
    assert "is the input" in run.err


def test_a_page_its_stretch_and_its_table(ltmr, stripes, tmp_path):
    pages = [Image.fromarray((stripes * step + 20_000).astype(np.uint16)) for step in (0, 100)]
    pages[0].save("stack.tif", save_all=True, append_images=pages[1:])
    run = ltmr("segment", "stack.tif", "-o", "a.png", "--page", 2, "--table", "a.csv")
    assert "20,000 to 20,200" in run.err
    lines = (tmp_path / "a.csv").read_text().splitlines()
    assert lines[0].endswith(",diameter,roundness")
    assert [line.rsplit(",", 2)[0] for line in lines] == [
        "segment,area,centre_x,centre_y,mean_intensity",
        "0,2400,19.5,29.5,20000",
        "1,1800,54.5,29.5,20100",
        "2,1200,79.5,29.5,20200",
    ]
    run = ltmr("segment", "stack.tif", "-o", "a.png", "--page", 2, "--stretch", "0,20050")
    assert "Found 2 segments" in run.err


@pytest.mark.parametrize("style", STYLES)
def test_every_style_is_offered(style):
    arguments = build_parser().parse_args(["segment", "a", "-o", "b", "--overlay-style", style])
    assert arguments.overlay_style == style


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("flag.png -o flag.png", "is the input"),
        ("flag.png -o a.png --overlay flag.png", "is the input"),
        ("flag.png -o a.png --overlay a.png", "same file"),
        ("flag.png -o a.jpg", ".png"),
        ("flag.png -o a.png --n-segments 0", "at least 1"),
        ("flag.png -o a.png --table a.txt", ".csv"),
        ("flag.png -o a.png --page 2", "no page 2"),
        ("flag.png -o a.png --stretch 9,1", "must be lower than the white"),
        ("flag.png -o a.png --stretch bright", "auto, none"),
        ("flag.png -o a.png --marks absent.png", "absent.png"),
        ("flag.png -o a.png --count --subject", "different tasks"),
        ("flag.png", "required"),
        ("absent.png -o a.png", "absent.png"),
    ],
)
def test_refusals(ltmr, stripes, tmp_path, arguments, cause):
    run = ltmr("segment", *arguments.split())
    assert run.status == 2
    assert cause in run.err
    assert [path.name for path in tmp_path.iterdir()] == ["flag.png"]


def test_the_saved_project_has_the_segments_that_were_written(ltmr):
    thirds = np.repeat([[0, 120, 255]], 40, axis=0).repeat(30, axis=1).astype(np.uint8)
    Image.fromarray(thirds).save("thirds.png")
    run = ltmr("segment", "thirds.png", "-o", "labels.png", "--n-segments", 2, "--save", "w.ltmr")
    assert run.status == 0
    assert np.array_equal(open_study("w.ltmr").labels, np.asarray(Image.open("labels.png")))


def test_the_subject_as_a_mask_and_a_cutout(ltmr):
    Image.fromarray(load_image_sample("cameraman").pixels[::4, ::4]).save("man.png")
    arguments = "segment", "man.png", "-o", "mask.png", "--cutout", "cut.png", "--keep", "115,115"
    assert ltmr(*arguments).status == 2
    assert ltmr(*arguments, "--subject").status == 0
    mask, cutout = np.asarray(Image.open("mask.png")), np.asarray(Image.open("cut.png"))
    assert mask[[75, 10, 115], [20, 110, 115]].tolist() == [255, 0, 255]
    assert cutout[[75, 10], [20, 110], 3].tolist() == [255, 0]


def test_pictures_together_share_their_labels_and_one_project(ltmr):
    pixels = load_image_sample("cameraman").pixels[::8, ::8]
    for name in ("a.png", "b.png"):
        Image.fromarray(pixels).save(name)
    run = ltmr("segment", "a.png", "--together", "b.png", "-o", "labels.png", "--save", "w.ltmr")
    assert "in 2 pictures" in run.err
    left, right = np.hsplit(labels := np.asarray(Image.open("labels.png")), 2)
    assert labels.max() and (left == right).mean() > 0.9
    assert np.array_equal(open_study("w.ltmr").labels, labels)


def test_the_table_of_a_region_lists_only_its_things(ltmr):
    Image.fromarray(load_image_sample("coins").pixels).save("coins.png")
    corners = "0,0", "0,383", "90,383", "90,0"
    run = ltmr("segment", "coins.png", "-o", "labels.png", "--table", "t.csv", "--region", *corners)
    assert "Found 6 things" in run.err
    assert len(np.loadtxt("t.csv", delimiter=",", skiprows=1)) == 6
