import io

import numpy as np
import pytest
from PIL import Image

from ltmr_core import InputError
from ltmr_core.data.picture import as_picture
from ltmr_core.images import cutout_png, labels_png, overlay_png, paint

PIXELS = np.random.default_rng(0).integers(20, 200, size=(20, 30, 3), dtype=np.uint8)
THIRDS = np.broadcast_to(np.arange(30) // 10, (20, 30))


def decoded(content):
    return np.asarray(Image.open(io.BytesIO(content)))


@pytest.mark.parametrize("count", [1, 256, 257, 600])
def test_labels_survive_the_png(count):
    labels = np.arange(600).reshape(20, 30) % count
    assert np.array_equal(decoded(labels_png(labels)), labels)


def test_mean_colours():
    painted = paint(as_picture(PIXELS), THIRDS, "mean")
    assert np.abs(painted[:, 10:20] - PIXELS[:, 10:20].mean(axis=(0, 1))).max() <= 0.5


@pytest.mark.parametrize("style", ["outlines", "tint"])
def test_on_a_small_picture_an_outline_is_one_pixel_wide(style):
    drawn = decoded(overlay_png(as_picture(PIXELS), THIRDS, style))
    assert np.flatnonzero((drawn[..., 0] == 255).any(axis=0)).tolist() == [10, 20]
    assert style == "tint" or (drawn != PIXELS).any(axis=2).sum() == 2 * 20


def test_the_labels_file_shows_colours_in_a_viewer():
    shown = np.asarray(Image.open(io.BytesIO(labels_png(THIRDS))).convert("RGB"))[0, ::10]
    assert len(np.unique(shown, axis=0)) == 3
    assert shown.max(axis=1).min() > 200


def test_a_cut_out_of_a_stretched_picture_keeps_its_own_bytes():
    picture = as_picture(PIXELS // 10)
    assert picture.pixels.max() == 255
    assert np.array_equal(decoded(cutout_png(picture, THIRDS, [0, 1, 2]))[..., :3], PIXELS // 10)


def test_each_segment_has_a_tint_of_its_own():
    painted = paint(as_picture(np.zeros((20, 30))), THIRDS, "tint")
    assert len(np.unique(painted[:, [2, 5, 12, 15, 22, 25]].reshape(-1, 3), axis=0)) == 3


def test_an_unknown_style_is_refused():
    with pytest.raises(InputError, match="outlines, mean, tint"):
        paint(as_picture(PIXELS), THIRDS, "neon")


def test_a_cut_out_keeps_the_chosen_pixels_and_nothing_of_the_rest():
    cut = decoded(cutout_png(as_picture(PIXELS), THIRDS, {0, 2}))
    assert np.array_equal(cut[THIRDS != 1, :3], PIXELS[THIRDS != 1])
    assert (cut[THIRDS != 1, 3] == 255).all()
    assert not cut[THIRDS == 1].any()


def test_a_cut_out_keeps_the_pictures_own_translucency():
    rgba = np.dstack([PIXELS, np.full((20, 30), 128, np.uint8)])
    cut = decoded(cutout_png(as_picture(rgba), THIRDS, [1]))
    assert np.abs(cut[:, 10:20].astype(int) - rgba[:, 10:20]).max() <= 1
