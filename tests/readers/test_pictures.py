import io
import struct
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from pillow_heif import register_heif_opener

from ltmr_core import InputError
from ltmr_core.data.picture import Picture, as_picture
from ltmr_core.images import read_image

register_heif_opener()

RED, BLUE = (220, 30, 40), (20, 60, 200)
FLAG = np.full((64, 96, 3), RED, dtype=np.uint8)
FLAG[:, 64:] = BLUE
FORMATS = ["JPEG", "PNG", "WEBP", "TIFF", "BMP", "GIF", "AVIF", "HEIF"]


def encoded(image, kind, **options):
    file = io.BytesIO()
    (image if isinstance(image, Image.Image) else Image.fromarray(image)).save(
        file, kind, **options
    )
    return file.getvalue()


def assert_like(picture, expected):
    assert picture.pixels.dtype == np.uint8
    assert picture.pixels.shape == expected.shape
    assert np.abs(picture.pixels.astype(int) - expected).mean() < 4


@pytest.mark.parametrize("kind", FORMATS)
def test_each_format_is_read_by_content(kind, tmp_path):
    path = tmp_path / "misnamed.txt"
    path.write_bytes(encoded(FLAG, kind))
    assert_like(read_image(path), FLAG)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "TIFF", "HEIF"])
def test_exif_rotation_is_applied_once(kind):
    exif = Image.Exif()
    exif[0x0112] = 6
    assert_like(read_image(encoded(FLAG, kind, exif=exif.tobytes())), np.rot90(FLAG, -1))


@pytest.mark.parametrize(("mode", "kind"), [("CMYK", "JPEG"), ("CMYK", "TIFF"), ("P", "PNG")])
def test_colour_modes(mode, kind):
    image = Image.fromarray(FLAG)
    image = image.quantize(4) if mode == "P" else image.convert(mode)
    assert_like(read_image(encoded(image, kind)), FLAG)


@pytest.mark.parametrize("kind", ["PNG", "TIFF"])
def test_sixteen_bit_greys_are_scaled_and_not_clipped(kind):
    greys = np.array([[0, 100 * 257, 200 * 257, 65535]], dtype=np.uint16)
    assert read_image(encoded(greys, kind)).pixels[0, :, 0].tolist() == [0, 100, 200, 255]


@pytest.mark.parametrize("kind", ["GIF", "PNG", "WEBP", "TIFF"])
def test_the_first_frame_is_used_unless_another_is_chosen(kind):
    later = [Image.fromarray(255 - FLAG)]
    content = encoded(FLAG, kind, save_all=True, append_images=later)
    assert_like(read_image(content, page=2), 255 - FLAG)
    with pytest.raises(InputError, match="from 1 to 2"):
        read_image(content, page=3)
    picture = read_image(content)
    assert_like(picture, FLAG)
    assert "first" in picture.remarks[0]


@pytest.mark.parametrize("grey", [0, 128, 255])
def test_a_shape_stands_out_from_its_transparent_ground(grey):
    rgba = np.full((20, 20, 4), grey, dtype=np.uint8)
    rgba[..., 3] = 0
    rgba[5:15, 5:15, 3] = 255
    picture = read_image(encoded(rgba, "PNG"))
    assert picture.pixels[10, 10, 0] == grey
    assert abs(int(picture.pixels[0, 0, 0]) - grey) > 100
    assert np.array_equal(picture.opacity, rgba[..., 3])


def test_a_transparent_palette_entry_is_transparent():
    image = Image.fromarray(FLAG).quantize(2)
    picture = read_image(encoded(image, "GIF", transparency=image.getpixel((0, 0))))
    assert picture.opacity[0, [0, -1]].tolist() == [0, 255]


@pytest.mark.parametrize("kind", FORMATS)
def test_a_truncated_file_is_refused(kind):
    noise = np.random.default_rng(0).integers(256, size=(64, 64, 3), dtype=np.uint8)
    content = encoded(noise, kind)
    with pytest.raises(InputError, match="cut short"):
        read_image(content[: len(content) // 2])


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.sampled_from(FORMATS[:-2]), st.integers(0, 120), st.integers(0, 255))
def test_a_damaged_header_gives_a_picture_or_a_message(kind, place, value):
    content = bytearray(encoded(FLAG[:8, 60:68], kind))
    content[place % len(content)] = value
    try:
        assert isinstance(read_image(bytes(content)), Picture)
    except InputError as error:
        assert str(error).endswith(".")


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "empty"), (b"x,y\n1,2\n", "not an image"), (b"%!PS-Adobe-3.0 EPSF-3.0", "not an image")],
)
def test_other_files_are_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read_image(content)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.png"):
        read_image(tmp_path / "absent.png")


@pytest.mark.parametrize("side", [9_000, 10_000, 60_000])
def test_the_pixel_limit_is_checked_before_decoding(side):
    """The file has a header and next to no pixels, so decoding would have called it damaged."""
    content = encoded(FLAG, "PNG")
    header = b"IHDR" + struct.pack(">II", side, side) + content[24:29]
    content = content[:12] + header + struct.pack(">I", zlib.crc32(header)) + content[33:]
    with pytest.raises(InputError, match="limit is 80 megapixels"):
        read_image(content)


@pytest.mark.parametrize(
    "values",
    [
        FLAG.astype(np.uint16) * 257,
        FLAG.astype(np.uint16) * 16 + 8,
        FLAG / 255,
        FLAG.astype(np.float32),
        FLAG.astype(np.float16) / 255,
        FLAG.astype(int),
        FLAG.tolist(),
        np.dstack([FLAG, np.full((64, 96), 255, np.uint8)]),
    ],
)
def test_arrays_of_any_depth_give_the_same_pixels(values):
    picture = as_picture(values)
    assert np.abs(picture.pixels.astype(int) - FLAG).max() <= 1
    assert picture.opacity is None


def test_values_in_no_usual_range_are_stretched_with_a_remark():
    picture = as_picture(np.array([[-3.0, -1.0, 7.0]]))
    assert picture.pixels[0, :, 0].tolist() == [0, 51, 255]
    assert "-3 to 7" in picture.remarks[0]


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (np.zeros((3, 20, 20)), "channels last"),
        (np.zeros(5), "shape"),
        (np.zeros((0, 5)), "no pixels"),
        (np.array([[0.0, np.nan]]), "NaN"),
        ([[1, 2], [3]], "differ in length"),
        ("photo.jpg", "read_image"),
        (np.broadcast_to(np.uint8(0), (9000, 9000)), "80 megapixels"),
    ],
)
def test_bad_arrays_are_refused(values, cause):
    with pytest.raises(InputError, match=cause):
        as_picture(values)
