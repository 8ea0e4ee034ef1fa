import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageDraw
from scipy import ndimage

from ltmr_core import segment_image
from ltmr_core.images.drawings import flat_regions
from ltmr_core.images.samples import load_image_sample


def same_partition(first, second):
    n_pairs = len(np.unique(first.astype(np.int64) * (second.max() + 1) + second))
    return n_pairs == len(np.unique(first)) == len(np.unique(second))


def colour_numbers(pixels):
    return np.unique(pixels.astype(int) @ [65536, 256, 1], return_inverse=True)[1]


@pytest.mark.parametrize("method", ["refined", "paper"])
def test_a_flat_drawing_gets_its_regions_exactly(method):
    pixels = load_image_sample("shapes").pixels
    assert same_partition(segment_image(pixels, method).labels, colour_numbers(pixels))


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.integers(4, 12))
def test_blocks_of_colour_are_their_connected_components(seed, side):
    blocks = np.random.default_rng(seed).integers(3, size=(5, 7)).repeat(side, 0).repeat(side, 1)
    expected = sum(ndimage.label(blocks == value)[0] * 100**value for value in range(3))
    result = segment_image((blocks * 100).astype(np.uint8))
    assert same_partition(result.labels, expected)
    assert result.n_segments == result.labels.max() + 1


def test_more_regions_than_eigenvectors_or_superpixels():
    tiles = np.arange(24 * 25).reshape(24, 25).repeat(8, 0).repeat(8, 1)
    colours = np.random.default_rng(0).integers(256, size=(600, 3), dtype=np.uint8)
    assert same_partition(segment_image(colours[tiles]).labels, tiles)


def test_a_thin_ring_and_a_single_pixel_survive():
    image = Image.new("RGB", (900, 700), "white")
    ImageDraw.Draw(image).ellipse((100, 100, 600, 600), outline="black")
    image.putpixel((801, 33), (255, 0, 0))
    sizes = np.bincount(segment_image(image).labels.ravel())
    assert len(sizes) == 4
    assert sizes[2:].tolist() == [(np.asarray(image).max(axis=2) == 0).sum(), 1]


def test_smoothed_edges_do_not_become_regions():
    smooth = Image.fromarray(load_image_sample("shapes").pixels).reduce(3)
    assert segment_image(smooth).n_segments == 5


def test_a_blurred_chessboard_has_its_squares():
    board = np.kron(np.indices((8, 8)).sum(axis=0) % 2, np.ones((25, 25)))
    assert segment_image(ndimage.uniform_filter(board, 3)).n_segments == 64


def test_colours_one_level_apart_are_two_regions():
    pixels = np.full((30, 40), 100, dtype=np.uint8)
    pixels[:, 25:] = 101
    assert same_partition(segment_image(pixels).labels, pixels)


def test_gradients_and_photographs_with_flat_parts_are_not_drawings():
    ramp = np.broadcast_to((np.arange(1024) // 4).astype(np.uint8)[:, None], (50, 1024, 3))
    product = np.full((400, 400, 3), 255, dtype=np.uint8)
    product[150:250, 150:250] = load_image_sample("coffee").pixels[150:250, 150:250]
    posterized = Image.fromarray(load_image_sample("coffee").pixels).quantize(4).convert("RGB")
    assert flat_regions(np.asarray(posterized)) is None
    assert flat_regions(ramp) is None
    assert flat_regions(product) is None


def test_fewer_segments_are_unions_of_the_regions():
    pixels = load_image_sample("shapes").pixels
    labels = segment_image(pixels, n_segments=3).labels
    assert labels.max() == 2
    assert len(np.unique(colour_numbers(pixels) * 3 + labels)) == 5
