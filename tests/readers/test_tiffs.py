"""Scientific files as their makers mean them, transparency, and files of marks."""

import io

import numpy as np
import pytest
import tifffile
from PIL import Image
from skimage import data

from benchmarks.fields import f1
from ltmr_core import InputError, segment_image
from ltmr_core.images import read_image, segment_table
from ltmr_core.readers.options import File
from ltmr_core.readers.pictures import FilePages, read_marks
from ltmr_core.readers.reading import as_data

RANDOM = np.random.default_rng(0)
Y, X = np.indices((80, 160))
DISCS = sum(n * (np.hypot(Y - 45, X - 36 * n + 10) < 13) for n in (1, 2, 3, 4))
NOISE = RANDOM.normal(0, 1, DISCS.shape)
HALVES = (X >= 80).astype(int)


def tiff(values, **options):
    file = io.BytesIO()
    tifffile.imwrite(file, values, **options)
    return file.getvalue()


def png(image, **options):
    file = io.BytesIO()
    image.save(file, "PNG", **options)
    return file.getvalue()


@pytest.mark.parametrize(
    ("dtype", "options"),
    [
        *((dtype, {"compression": "lzw", "byteorder": ">"}) for dtype in ("f4", "i2", "i4")),
        ("f4", {"compression": "zstd", "predictor": True}),
        ("u2", {"compression": "jpeg2000"}),
        ("u1", {"bigtiff": True, "byteorder": ">"}),
        ("u1", {"compression": "webp", "compressionargs": {"lossless": True}}),
    ],
)
@pytest.mark.parametrize("metadata", [None, {}])
def test_every_coding_gives_the_files_values(dtype, options, metadata):
    values = RANDOM.integers(256, size=(20, 30, 3 if dtype == "u1" else 1)).astype(dtype)
    picture = read_image(tiff(values.squeeze(), metadata=metadata, **options))
    assert np.array_equal(picture.pixels if picture.values is None else picture.values, values)


@pytest.mark.parametrize(
    ("axes", "options"),
    [
        ("ZCYX", {"imagej": True}),
        ("ZCYX", {"imagej": True, "truncate": True, "byteorder": ">"}),
        ("CZYX", {"ome": True, "compression": "zlib"}),
        ("ZCYX", {"photometric": "minisblack"}),
    ],
)
def test_a_page_of_a_stack_has_all_its_channels(axes, options):
    stack = RANDOM.integers(4000, size=(2, 5, 6, 8), dtype=np.uint16)
    stored = stack if axes == "ZCYX" else stack.swapaxes(0, 1)
    picture = read_image(tiff(stored, metadata={"axes": axes}, **options), page=2)
    assert picture.n_pages == 2
    assert np.array_equal(picture.values, np.moveaxis(stack[1], 0, 2))
    table = segment_table(picture, np.zeros((6, 8), int))
    assert table["mean_channel_5"] == pytest.approx(stack[1, 4].mean())


@pytest.mark.parametrize(
    ("n_channels", "axis", "options"),
    [
        (4, 0, {"photometric": "rgb", "planarconfig": "separate"}),  # as tifffile does by default
        (4, 2, {"photometric": "rgb"}),
        (4, 2, {"photometric": "rgb", "metadata": None}),
        (2, 2, {}),
        (5, 2, {}),
        (5, 2, {"metadata": {"axes": "YXC"}}),
        (5, 0, {"metadata": None, "software": "PerkinElmer-QPI"}),
    ],
)
def test_channels_are_one_page_however_they_were_saved(n_channels, axis, options):
    values = RANDOM.integers(4000, size=(32, 40, n_channels), dtype=np.uint16)
    picture = read_image(tiff(np.moveaxis(values, 2, axis), **options))
    assert (picture.n_pages, picture.opacity, picture.is_recoloured) == (1, None, True)
    assert np.array_equal(picture.values, values)


@pytest.mark.parametrize("name", ["scan.qptiff", "big.btf"])
def test_the_other_names_of_a_tiff_are_pictures(name):
    assert len(as_data(File(name, tiff(DISCS.astype(np.uint8)))).pages) == 1


def test_a_true_opacity_of_16_bits_stays_one():
    rgba = np.dstack([RANDOM.integers(65536, size=(80, 160, 3)), 65535 * (DISCS > 0)])
    assert np.array_equal(read_image(tiff(rgba.astype("u2"), photometric="rgb")).void, DISCS == 0)


@pytest.mark.parametrize(
    "options",
    [
        {"volumetric": True, "tile": (16, 16, 16), "photometric": "minisblack"},
        {"volumetric": True, "photometric": "minisblack", "metadata": None},
        {"photometric": "rgb", "planarconfig": "separate", "metadata": {"axes": "ZYX"}},
    ],
)
def test_each_slice_of_a_volume_is_a_page(options):
    volume = RANDOM.integers(4000, size=(3, 32, 48), dtype=np.uint16)
    content = tiff(volume, **options)
    assert "holds 3 pages" in read_image(content).remarks[-1]
    assert np.array_equal(read_image(content, page=3).values[..., 0], volume[2])


def test_the_frames_of_an_animation_come_in_one_pass_as_they_do_singly():
    frames = [Image.fromarray((255 * (n == DISCS)).astype("u1")) for n in (1, 2, 3)]
    frames[0].save(file := io.BytesIO(), "GIF", save_all=True, append_images=frames[1:])
    pages = FilePages(file.getvalue())
    for found in (pages, [pages[0], *pages[1:]]):
        assert np.array_equal([page.picture().pixels[..., 0] for page in found], frames)


def test_a_thing_in_any_channel_is_found_beside_a_channel_of_noise():
    signals = [gain * (n == DISCS) for n, gain in enumerate((3000, 200, 900, 500, 0), 1)]
    channels = RANDOM.normal(200 + np.array(signals), 8).astype(np.uint16)
    picture = read_image(tiff(channels, imagej=True, metadata={"axes": "CYX"}))
    assert f1(segment_image(picture).labels, DISCS) == 1


@pytest.mark.parametrize(
    ("dtype", "no_data"), [("f4", "-3.40282e+38"), ("i2", "-9999"), ("f4", "nan"), ("u2", "65535")]
)
def test_no_data_is_a_segment_without_a_value(dtype, no_data):
    heights = (300 + 40 * (DISCS > 0) + 2 * NOISE).astype(dtype)
    heights[:12] = float(no_data)
    found = segment_image(read_image(tiff(heights, extratags=[(42113, "s", 0, no_data)])))
    assert f1(found.labels, np.where(Y < 12, 5, DISCS)) == 1
    assert len(found.things) == 4
    means = segment_table(found.picture, found.labels)["mean_intensity"]
    assert means[found.labels[[0, 79], 0]] == pytest.approx([np.nan, 300], abs=1, nan_ok=True)


@pytest.mark.parametrize(
    ("dtype", "options"),
    [
        ("u2", {"photometric": "miniswhite"}),
        ("u1", {"photometric": "miniswhite"}),
        ("u1", {"colormap": np.tile(np.arange(256, dtype="u2")[::-1] * 257, (3, 1))}),
        ("u2", {"colormap": np.tile(np.arange(65536, dtype="u2")[::-1], (3, 1))}),
    ],
)
def test_the_table_has_the_files_values_however_they_are_shown(dtype, options):
    picture = read_image(tiff((20 + 200 * HALVES).astype(dtype), **options))
    assert segment_table(picture, HALVES)["mean_intensity"].tolist() == [20, 220]
    assert picture.pixels[0, 0, 0] > 200 > 55 > picture.pixels[0, -1, 0]


def test_an_unknown_compression_is_named():
    file = io.BytesIO(tiff(DISCS.astype("u2")))
    with tifffile.TiffFile(file) as opened:
        opened.pages[0].tags["Compression"].overwrite(32809)
    with pytest.raises(InputError, match="THUNDERSCAN"):
        read_image(file.getvalue())


@pytest.mark.parametrize(("noise", "similarity"), [(0, "auto"), (3, "auto"), (3, "contour")])
def test_a_thing_of_any_colour_stands_out_from_a_transparent_ground(noise, similarity):
    grey = (np.array([0, 255, 128, 0, 60])[DISCS] + noise * NOISE).clip(0, 255)
    rgba = np.dstack([grey, grey, grey, 255 * (DISCS > 0)]).astype(np.uint8)
    labels = segment_image(rgba, similarity=similarity).labels
    assert f1(labels, DISCS) == 1
    assert np.array_equal(labels == 0, DISCS == 0)


def test_holes_in_a_photograph_are_one_segment():
    rgba = np.dstack([data.coffee()[:320:4, :480:3], 255 * (DISCS == 0)]).astype(np.uint8)
    labels = segment_image(rgba).labels
    assert np.array_equal(labels == labels[45, 26], DISCS > 0)


def test_marks_in_a_palette_are_read_by_colour_and_turned_upright():
    image = Image.fromarray(np.array([[0, 2, 2], [2, 2, 1]], dtype=np.uint8))
    image.putpalette([255, 0, 0, 0, 255, 0, 0, 0, 0])
    marks = read_marks(png(image))
    assert (marks > 0).tolist() == [[True, False, False], [False, False, True]]
    assert marks[0, 0] != marks[1, 2]
    exif = Image.Exif()
    exif[0x0112] = 6
    assert np.array_equal(read_marks(png(image, exif=exif)), np.rot90(marks, -1))
