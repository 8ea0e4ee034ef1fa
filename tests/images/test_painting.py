import io

import numpy as np
import pytest
from PIL import Image

from ltmr_core import InputError
from ltmr_core.images import cutout_png, labels_png, overlay_png, paint
from ltmr_core.images.picture import as_picture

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


def test_outlines_change_only_the_pixels_beside_an_edge():
    changed = (decoded(overlay_png(as_picture(PIXELS), THIRDS, "outlines")) != PIXELS).any(axis=2)
    assert np.flatnonzero(changed.any(axis=0)).tolist() == [8, 9, 10, 11, 18, 19, 20, 21]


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
