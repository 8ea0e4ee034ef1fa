"""Fields of many things on a plain ground."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from PIL import Image, ImageDraw
from scipy import linalg, ndimage, sparse
from skimage import data

from benchmarks.fields import RECIPES, Recipe, draw, f1
from ltmr_core import InputError, segment_image
from ltmr_core.data.picture import as_picture
from ltmr_core.images import remarks, segmentation
from ltmr_core.images.segmentation import segment_scene, steer
from ltmr_core.images.strokes import Gesture, apart, split, together
from ltmr_core.images.things.finding import find_field
from ltmr_core.images.things.necks import best_cuts, fiedler_vectors

Y, X = np.indices((120, 200))
NOISE = np.random.default_rng(0).normal(0, 2, Y.shape)
BRIGHT = [(20, 20 + 30 * n) for n in range(6)] + [(55, 20 + 30 * n) for n in range(6)]
FAINT = [(95, 20 + 30 * n) for n in range(6)]


def discs(centres, radius=9):
    distances = np.array([np.hypot(Y - row, X - column) for row, column in centres])
    return (distances.argmin(axis=0) + 1) * (distances.min(axis=0) < radius)


def at_count(found, count):
    return segment_scene(found.scene, replace(found.settings, n_segments=count))


def lit(values):
    return (20 + values + NOISE).clip(0, 255).astype(np.uint8)


@cache
def with_faint_things():
    return segment_image(lit(200 * (discs(BRIGHT) > 0) + 16 * (discs(FAINT) > 0)))


@pytest.mark.parametrize("kind", ["cells", "seeds", "rice", "coins", "sweets", "stained"])
def test_each_kind_of_field_is_recognised_and_parted(kind):
    specimen = draw(RECIPES[kind], seed=7)
    found = segment_image(specimen.pixels)
    assert found.similarity == "things"
    assert f1(found.labels, specimen.things) > 0.9
    assert (found.labels[specimen.things == 0] == found.ground).mean() > 0.95


def test_hundreds_of_small_things_set_the_scale_of_a_large_picture():
    specimen = draw(Recipe(shape=(700, 700), count=700, width=9, touching=0.05, shade=0.4))
    found = segment_image(specimen.pixels[..., 0])
    assert found.scene.figures.thing_size == pytest.approx(9, rel=0.25)
    assert f1(found.labels, specimen.things) > 0.95


@pytest.mark.parametrize("name", ["astronaut", "coffee", "chelsea", "camera", "rocket", "page"])
def test_a_photograph_is_no_field(name):
    assert not find_field(as_picture(getattr(data, name)())).is_field


def test_the_real_coins_are_counted():
    assert len(segment_image(data.coins()).things) == 24


def test_levels_join_necks_before_they_give_things_to_the_ground():
    pairs = discs([(row, column + step) for row, column in BRIGHT[::2] for step in (0, 15)])
    found = segment_image(lit(200 * (pairs > 0)))
    assert f1(found.labels, pairs) == 1
    assert found.spectrum.n_components == 7
    assert f1(at_count(found, 7).labels, (pairs + 1) // 2) == 1
    assert [at_count(found, count).labels.max() + 1 for count in (1, 3, 20)] == [1, 3, 20]


def test_the_size_of_things_overrides_the_guess():
    pixels = lit(200 * ((discs([(40, 40), (70, 100), (50, 160)], 22) + discs(FAINT[:2], 3)) > 0))
    assert len(segment_image(pixels).things) == 3
    assert len(segment_image(pixels, thing_size=16).things) == 5
    assert "not used" in segment_image(pixels, similarity="gradient", thing_size=16).remarks[0]


def test_rings_are_filled():
    rings = (discs(BRIGHT, 11) > 0) & (discs(BRIGHT, 7) == 0)
    assert f1(segment_image(lit(150 * rings)).labels, discs(BRIGHT, 11)) == 1


def test_dots_on_missed_things_find_their_like():
    found, marks = with_faint_things(), discs(FAINT[:3], 3)
    assert len(found.things) == 12
    assert f1(steer(found, marks).labels, discs(BRIGHT + FAINT)) == 1
    assert "6 missed spots" in steer(found, marks).remarks[0]
    assert "your marks" in steer(found, marks).reason


def test_a_dot_on_bare_ground_teaches_nothing():
    found = with_faint_things()
    assert np.array_equal(steer(found, discs([(75, 35)], 3)).labels, found.labels)


def test_apart_draws_a_thing_on_the_ground_and_together_takes_it_back():
    found = with_faint_things()
    stroke = Gesture(found, found.picture, np.zeros(Y.shape, int), False, [(0.5, 0.62)], 0.02)
    drawn = steer(found, marks := apart(stroke))
    assert len(drawn.things) == 13
    assert (drawn.labels == drawn.labels[74, 100]).sum() < 100
    back = together(replace(stroke, marks=marks, points=[(0.5, 0.62), (0.56, 0.62)]))
    assert np.array_equal(steer(found, back).labels, found.labels)


def test_print_is_said_to_be_too_fine():
    page = Image.new("L", (400, 240), 240)
    for top in range(5, 230, 22):
        ImageDraw.Draw(page).text((5, top), "every word of this is thin " * 2, 20, font_size=17)
    found = segment_image(np.asarray(page) * np.linspace(0.5, 1, 400))
    assert "too fine" in found.remarks[-1]


def test_one_segment_is_silent_only_for_a_plain_picture():
    grain = segment_image(lit(100 + 40 * ndimage.gaussian_filter(NOISE, 1)))
    assert grain.n_segments == 1 and "too fine" in grain.remarks[-1]
    plain = segment_image(lit(X / 2))
    assert plain.n_segments == 1 and not plain.remarks


@pytest.mark.parametrize("shape", [(1, 1), (1, 50), (3, 2), (40, 60)])
@pytest.mark.parametrize("noise", [0, 1])
def test_things_can_be_asked_of_a_picture_without_any(shape, noise):
    pixels = lit(100 + 0 * X)[: shape[0], : shape[1]] * np.uint8(noise)
    found = segment_image(pixels, similarity="things")
    assert found.labels.shape == shape
    assert found.labels.max() + 1 == found.n_segments


def test_fiedler_vectors_and_their_best_cuts_are_those_of_brute_force():
    random, sizes = np.random.default_rng(0), [2, 7, 20, 70]
    blocks = [np.triu(random.random((size, size)) ** 8, 1) for size in sizes]
    blocks = [block + block.T for block in blocks]
    matrix, piece = sparse.csr_array(linalg.block_diag(*blocks)), np.arange(4).repeat(sizes)
    vectors = fiedler_vectors(matrix, piece)
    sides, costs = best_cuts(matrix, piece, vectors)
    for number, block in enumerate(blocks):
        degrees, ours = block.sum(axis=1), vectors[piece == number]
        exact = linalg.eigh(np.diag(degrees) - block, np.diag(degrees))[1][:, 1]
        assert abs(np.corrcoef(ours, exact)[0, 1]) == pytest.approx(1)
        tried = [sides[piece == number], *(exact > level for level in np.sort(exact)[:-1])]
        cuts = [
            block[side][:, ~side].sum() * (1 / degrees[side].sum() + 1 / degrees[~side].sum())
            for side in tried
        ]
        assert [cuts[0], costs[number]] == pytest.approx([min(cuts[1:])] * 2)


def test_small_things_beside_a_large_one_are_no_specks():
    things = discs([(60, 50)], 45) + 2 * discs([(30, 150)], 8) + 3 * discs([(90, 150)], 12)
    found = segment_image(lit(200 * (things > 0)))
    assert found.similarity == "things" and f1(found.labels, things) == 1


def test_a_field_of_nothing_but_clumps_is_recognised():
    steps = [(0, 0), (0, 17), (15, 8)]
    clumps = discs(
        [(y + down, x + across) for y in (20, 80) for x in (20, 90, 160) for down, across in steps]
    )
    assert f1(segment_image(lit(200 * (clumps > 0))).labels, clumps) == 1


def test_a_weave_that_is_plain_from_afar_is_not_passed_over_in_silence():
    rows, columns = np.indices((1200, 1200))
    weave = 60 + 120 * (rows % 4 < 2) * (columns % 4 < 2) + np.resize(NOISE, rows.shape)
    assert "too fine" in segment_image(weave.astype(np.uint8)).remarks[-1]


def test_more_things_than_the_limit_are_too_fine(monkeypatch):
    for module in (segmentation, remarks):
        monkeypatch.setattr(module, "MAX_THINGS", 100)
    pixels = draw(RECIPES["specks"]).pixels
    assert "too fine" in segment_image(pixels).remarks[-1]
    with pytest.raises(InputError, match="limit is 100"):
        segment_image(pixels, similarity="things")


def test_a_dot_does_not_make_things_of_the_glow_around_others():
    bright = discs(BRIGHT[::2], 8) > 0
    glow = 16 * (discs(BRIGHT[::2], 15) > 0) + 16 * (discs(FAINT) > 0)
    taught = steer(segment_image(lit(200 * bright + glow)), discs(FAINT[:1], 3))
    assert len(taught.things) == 12
    assert (taught.labels[(discs(BRIGHT[::2], 11) == 0) & (Y < 80)] == taught.ground).all()


def test_packed_blobs_that_the_segments_ignore_get_a_remark():
    blobs = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=Y.shape), 4)
    found = segment_image(lit(110 + 45 * blobs / blobs.std()), similarity="contour")
    few = replace(at_count(found, 2), settings=found.settings)
    assert "blobs" in few.remarks[-1]
    assert not at_count(found, 2).remarks  # so few were asked for
    assert not segment_image(data.coffee()[::2, ::2]).remarks


@pytest.mark.parametrize("tool", [split, apart])
def test_no_click_makes_a_crumb(tool):
    things = (discs(BRIGHT, 12) + discs([(95, 50)], 4) + discs([(95, 110)], 5)) > 0
    found, n_refused = segment_image(lit(200 * things)), 0
    places = [(95, 50), (96, 52), (95, 55), (95, 110), (98, 112), (20, 20), (20, 31), (95, 170)]
    for row, column in places:
        point = (column + 0.5) / 200, (row + 0.5) / 120
        try:
            marks = tool(Gesture(found, found.picture, np.zeros(Y.shape, int), False, [point]))
        except InputError:
            n_refused += 1
        else:
            assert np.bincount(steer(found, marks).labels.ravel()).min() > 12
    assert 0 < n_refused < len(places)


def test_together_a_little_past_a_things_edge_leaves_it_in_the_count():
    found = with_faint_things()
    blank = Gesture(found, found.picture, np.zeros(Y.shape, int), False, [(0.5, 0.62)], 0.02)
    across = [(0.035, 0.17), (0.1, 0.17), (0.165, 0.17)]
    marks = together(replace(blank, marks=apart(blank), points=across))
    assert len(steer(found, marks).things) == 13
