"""Deep, dim and oddly described files."""

import io
import struct
import zlib

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms, ImageOps

from ltmr_core import InputError, segment_image
from ltmr_core.data.picture import as_picture
from ltmr_core.images import read_image, segment_table
from ltmr_core.metrics import adjusted_rand_index

Y, X = np.indices((120, 180))
NUCLEI = sum(
    number * (np.hypot(Y - row, X - column) < 19)
    for number, (row, column) in enumerate([(35, 40), (80, 95), (40, 140)], 1)
)
SIGNAL = (NUCLEI > 0) + np.random.default_rng(0).normal(0, 0.05, NUCLEI.shape)
DEEP = np.random.default_rng(0).integers(65536, size=(6, 8, 3), dtype=np.uint16)


def tiff(values, **options):
    file = io.BytesIO()
    tifffile.imwrite(file, values, **options)
    return file.getvalue()


def saved(pixels, kind, **options):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, kind, **options)
    return file.getvalue()


def with_hot_pixels(values):
    values[[5, 60, 110], [100, 20, 170]] = 65535
    return values


MICROGRAPHS = {
    "dim": (20_000 + 400 * SIGNAL).astype(np.uint16),
    "hot pixels": with_hot_pixels((200 + 700 * SIGNAL).astype(np.uint16)),
    "low bits of colour": (100 + SIGNAL[..., None] * (600, 200, 400)).astype(np.uint16),
    "float64": 1e-9 * (SIGNAL - 0.2),
    "float32 on an offset": (1e4 + SIGNAL).astype(np.float32),
    "signed": (300 * SIGNAL - 1000).astype(np.int16),
    "dim bytes": (20 + 12 * SIGNAL).astype(np.uint8),
}


@pytest.mark.parametrize("kind", MICROGRAPHS)
def test_nuclei_are_found_however_they_were_stored(kind):
    result = segment_image(read_image(tiff(MICROGRAPHS[kind])))
    assert result.n_segments == 4
    assert adjusted_rand_index(result.labels.ravel(), NUCLEI.ravel()) > 0.95


def test_the_stretch_is_told_and_can_be_overridden():
    content = tiff(MICROGRAPHS["dim"])
    assert "percentiles" in read_image(content).remarks[0]
    plain = read_image(content, stretch="none")
    assert not plain.remarks and np.ptp(plain.pixels) < 4
    by_hand = as_picture(np.array([[0, 100, 150, 300]]), (100, 200))
    assert by_hand.pixels[0, :, 0].tolist() == [0, 0, 128, 255]


def test_a_thing_smaller_than_the_percentiles_still_sets_the_white():
    values = np.random.default_rng(0).normal(500, 5, (300, 300)).astype(np.uint16)
    values[100:106, 100:106], values[7, 7] = 2000, 65535
    assert as_picture(values).black_and_white[1] == 2000


@pytest.mark.parametrize(
    "options",
    [{}, {"byteorder": ">"}, {"compression": "zlib"}, {"bigtiff": True}, {"tile": (16, 16)}],
)
def test_deep_colour_keeps_every_bit(options):
    assert np.array_equal(read_image(tiff(DEEP, **options)).values, DEEP)
    planes = tiff(np.moveaxis(DEEP, 2, 0), photometric="rgb", planarconfig="separate", **options)
    assert np.array_equal(read_image(planes).values, DEEP)


def test_deep_colour_in_a_png_keeps_every_bit():
    def chunk(kind, data):
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    rows = b"".join(b"\0" + row.astype(">u2").tobytes() for row in DEEP)
    content = b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">IIBBBBB", 8, 6, 16, 2, 0, 0, 0))
    content += chunk(b"IDAT", zlib.compress(rows)) + chunk(b"IEND", b"")
    assert np.array_equal(read_image(content).values, DEEP)


def test_lzw_as_pillow_writes_it():
    grey = saved(DEEP.reshape(6, 24), "TIFF", compression="tiff_lzw")
    assert np.array_equal(read_image(grey).values[..., 0], DEEP.reshape(6, 24))
    with tifffile.TiffFile(io.BytesIO(grey)) as file:  # the same bytes, described as colour
        page = file.pages[0]
        strip = grey[page.dataoffsets[0] :][: page.databytecounts[0]]
    file = io.BytesIO(tiff(iter([strip]), shape=DEEP.shape, dtype="u2", compression="zlib"))
    with tifffile.TiffFile(file) as colour:
        colour.pages[0].tags["Compression"].overwrite(5)
    assert np.array_equal(read_image(file.getvalue()).values, DEEP)


def test_each_page_of_a_float_stack_and_its_gaps():
    stack = np.arange(5 * 6 * 8, dtype=float).reshape(5, 6, 8)
    stack[3, 0, 0] = np.nan
    assert "5 pages" in read_image(tiff(stack)).remarks[-1]
    picture = read_image(tiff(stack), page=4)
    assert segment_table(picture, np.zeros((6, 8), int))["mean_intensity"] == np.nanmean(stack[3])
    assert "finite" in picture.remarks[0]
    with pytest.raises(InputError, match="cut short"):
        read_image(tiff(stack[0])[:-100])


@pytest.mark.parametrize("orientation", range(1, 9))
def test_every_orientation_is_pillows(orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    content = saved((DEEP >> 8).astype(np.uint8), "PNG", exif=exif)
    expected = np.asarray(ImageOps.exif_transpose(Image.open(io.BytesIO(content))))
    assert np.array_equal(read_image(content).pixels, expected)
    deep = tiff(DEEP, extratags=[(0x0112, "H", 1, orientation)])
    assert np.array_equal(read_image(deep).values >> 8, expected)


def exif_with(*entries):
    table = b"".join(struct.pack("<HHI4s", *entry) for entry in entries)
    return b"Exif\0\0II*\0\x08\0\0\0" + struct.pack("<H", len(entries)) + table + bytes(4)


TURNED = (0x0112, 3, 1, b"\6")


@pytest.mark.parametrize(
    ("exif", "shape"),
    [
        (b"Exif\0\0not a table", (6, 8)),
        (exif_with((0x0112, 2, 3, b"up")), (6, 8)),
        (exif_with(TURNED, (0x011A, 2, 3, b"72")), (8, 6)),
        (exif_with(TURNED, (0x8769, 4, 1, b"\xff\xff\xff\x7f"), (0x0100, 2, 2, b"w")), (8, 6)),
        (exif_with((0x011A, 7, 1, b"x"), (0x0128, 3, 1, b"\2")), (6, 8)),
    ],
)
def test_odd_exif_does_not_make_a_jpeg_damaged(exif, shape):
    assert read_image(saved((DEEP >> 8).astype(np.uint8), "JPEG", exif=exif)).shape == shape


def test_a_colour_profile_is_obeyed():
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    swapped = srgb.replace(b"rXYZ", b"?XYZ").replace(b"bXYZ", b"rXYZ").replace(b"?XYZ", b"bXYZ")
    red = np.full((4, 4, 3), (200, 30, 60), dtype=np.uint8)
    for content in (
        saved(red, "PNG", icc_profile=swapped),
        tiff(red * np.uint16(257), iccprofile=swapped),
    ):
        assert read_image(content).pixels[0, 0] == pytest.approx([60, 30, 200], abs=1)
    assert np.array_equal(read_image(saved(red, "PNG", icc_profile=srgb)).pixels, red)
    broken = read_image(saved(red, "PNG", icc_profile=b"nonsense"))
    assert np.array_equal(broken.pixels, red) and "profile" in broken.remarks[0]


def test_the_table_is_scikit_images():
    from skimage.measure import regionprops

    values = MICROGRAPHS["low bits of colour"]
    table = segment_table(as_picture(values), NUCLEI)
    for row, region in enumerate(regionprops(NUCLEI + 1, values)):
        found = [column[row] for column in table.values()]
        means = region.intensity_mean
        assert found[:-2] == pytest.approx(
            [row, region.area, *region.centroid[::-1], means.mean(), *means]
        )
        roundness = 4 * region.area / (np.pi * region.axis_major_length**2)
        assert found[-2:] == pytest.approx([region.equivalent_diameter_area, roundness], rel=0.002)
