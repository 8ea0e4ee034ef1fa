"""Many photographs at once, on the real model."""

import io

import pytest
from PIL import Image
from playwright.sync_api import FilePayload, expect

from ltmr_core.images.samples import load_image_sample
from ltmr_core.models.vision import load_vision
from scripts.browser import settle

pytestmark = pytest.mark.browser

THUMBNAIL = ".st-key-map .imagelayer image"
POINT_SHOWN = "image => image.href.baseVal.split('#').pop()"


def photographs():
    for sample in ("coffee", "flower"):
        image = Image.fromarray(load_image_sample(sample).pixels).reduce(5)
        for angle in range(3):
            image.rotate(4 * angle).save(stream := io.BytesIO(), "JPEG")
            yield f"{sample}{angle}.jpg", stream.getvalue()
    yield "broken.jpg", b"no picture"


def test_uploads_are_clustered_and_a_thumbnail_opens_on_images(visit):
    load_vision()
    page = visit("/?view=clusters")
    files = [FilePayload(name=n, mimeType="image/jpeg", buffer=b) for n, b in photographs()]
    page.locator(".st-key-other-data input").set_input_files(files)
    expect(page.locator(".st-key-answer")).to_contain_text("Your pictures · 6 points")
    expect(page.locator(".st-key-findings")).not_to_contain_text("Measuring")  # which redraws
    settle(page)
    expect(page.get_by_text("1 picture could not be read: 'broken.jpg'")).to_be_visible()

    thumbnail = page.locator(THUMBNAIL).first
    name = sorted(file["name"] for file in files)[1:][int(thumbnail.evaluate(POINT_SHOWN))]
    # Plotly replaces its images whenever it draws, so the place is read in one step.
    box = page.evaluate(f"document.querySelector({THUMBNAIL!r}).getBoundingClientRect().toJSON()")
    page.mouse.click(box["x"] + box["width"] / 4, box["y"] + box["height"] / 4)
    expect(page.get_by_role("combobox", name="Picture shown")).to_have_value(f"Yours: {name}")
