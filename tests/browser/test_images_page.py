import io
from zipfile import ZipFile

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from ltmr_core import cut_out, segment_image
from ltmr_core.images.painting import png_bytes
from ltmr_core.images.samples import load_image_sample
from ltmr_core.models.catalogue import VISION
from ltmr_core.models.loading import is_at_hand
from scripts.browser import (
    chart,
    choose,
    open_view,
    settle,
    type_into,
    values_of,
)

pytestmark = pytest.mark.browser


def upload(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    # The used uploader stays on the page, as a stale one, until the run has ended.
    page.locator('.st-key-other-data [data-stale="false"] input').set_input_files(file)


def saved(page, label):
    """The name and the bytes of one of the downloads."""
    page.get_by_test_id("stPopoverButton").filter(has_text="Download").click()
    with page.expect_download() as started:
        page.get_by_test_id("stPopoverBody").get_by_role("button", name=label).last.click()
    page.get_by_role("heading", level=1).click()
    return started.value.suggested_filename, started.value.path().read_bytes()


def download(page, label):
    name, content = saved(page, label)
    return name, np.asarray(Image.open(io.BytesIO(content)))


def canvas(page, key="image-result"):
    return page.locator(f".st-key-{key} .ltmr-picture[data-ready] canvas")


def place(page, x, y):
    """Where a point, given as shares of the result's width and height, is on the screen."""
    canvas(page).scroll_into_view_if_needed()
    box = canvas(page).bounding_box()
    return box["x"] + x * box["width"], box["y"] + y * box["height"]


def use(page, title, tool):
    choose(page, "Tool", f"Tool: {title}")
    expect(page.locator(f".ltmr-picture[data-tool={tool}]")).to_be_visible()


def test_strokes_and_clicks_are_undone_kept_and_saved(visit):
    page = visit("/images?picture=landscape&beside=paper")
    headline = page.get_by_role("heading", level=1)
    expect(page.get_by_text("LTM as published:")).to_be_visible()
    page.mouse.move(*place(page, 0.75, 0.21))
    expect(page.locator(".st-key-image-result output")).to_contain_text("2.8%")  # the sun
    use(page, "Brush together", "together")
    page.mouse.move(*place(page, 0.2, 0.86))
    page.mouse.down()
    page.mouse.move(*place(page, 0.6, 0.86), steps=3)
    page.mouse.up()
    expect(headline).to_contain_text("4 segments")
    use(page, "Merge", "merge")
    page.mouse.click(*place(page, 0.75, 0.21))
    page.mouse.click(*place(page, 0.1, 0.1))
    expect(headline).to_contain_text("3 segments")
    page.get_by_role("button", name="Undo").click()
    expect(headline).to_contain_text("4 segments")
    page.wait_for_url("**/images?*own=edits")
    page.reload()
    page.get_by_role("button", name="Redo").click()
    expect(headline).to_contain_text("3 segments")
    settle(page)
    labels, marks = download(page, "Labels")[1], download(page, "Marks")[1]
    expected = segment_image(load_image_sample("landscape"), marks=marks, spread=False)
    assert np.array_equal(labels, expected.labels)

    project = saved(page, "Save project")
    other = visit("/images?picture=shapes")
    upload(other, *project)
    expect(other.get_by_role("heading", level=1)).to_contain_text("3 segments")
    settle(other)
    assert np.array_equal(download(other, "Labels")[1], labels)


def test_a_link_presents_and_the_address_follows(visit):
    page = visit("/images?picture=textures&similarity=gradient&segments=2&K=nine&present=1")
    expect(page.get_by_role("heading", level=1)).to_contain_text("2 segments")
    expect(page.get_by_text("K was left at its default")).to_be_visible()
    expect(page.get_by_test_id("stSidebar")).to_be_hidden()
    page.keyboard.press("PageDown")
    page.wait_for_url("**/images?picture=shapes&present=1")
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Shaded landscape").click()
    page.wait_for_url("**/images?picture=landscape")


def test_the_board_follows_delta_and_opens_its_stages(visit):
    page = visit("/images?picture=coffee&method=paper&K=16&view=board")
    page.get_by_role("slider", name="Threshold δ").press("ArrowRight")  # there is only one
    settle(page)
    paper = segment_image(load_image_sample("coffee"), "paper", delta=0.11, n_eigenvectors=16)
    expect(page.locator(".ltmr-board .clusters")).to_contain_text(f"{paper.n_segments} segments")

    open_view(page, "Eigenvectors")
    expect(page.get_by_alt_text("e10⁺")).to_be_visible()
    page.wait_for_url("**view=eigenvectors*")
    assert np.array_equal(download(page, "Labels")[1], paper.labels)


def test_upload_select_and_download_at_full_size(visit):
    pixels = np.full((600, 1200, 3), 240, dtype=np.uint8)
    pixels[100:500, 150:450], pixels[200:400, 750:1050] = (200, 30, 30), (30, 30, 200)
    page = visit("/images")
    upload(page, "two *boxes*.png", png_bytes(pixels))
    expect(page.get_by_role("heading", level=1)).to_contain_text("3 segments")
    expect(page.get_by_text("two *boxes*.png", exact=True).last).to_be_visible()
    settle(page)

    page.mouse.click(*place(page, 0.75, 0.5))  # the blue box
    expect(page.get_by_text("1 segment selected")).to_be_visible()
    name, cutout = download(page, "Cut-out")
    is_blue = pixels[..., 0] == 30
    assert name.endswith("-cut-out.png")
    assert np.array_equal(cutout[..., 3] == 255, is_blue)
    assert np.array_equal(cutout[is_blue, :3], pixels[is_blue])
    assert np.array_equal(download(page, "Labels")[1] == 2, is_blue)

    page.get_by_text("More settings").click()
    settle(page)
    choose(page, "Show segments as", "Mean colours")
    assert np.array_equal(download(page, "Overlay")[1], pixels)


def test_on_a_tablet_the_controls_are_whole_and_no_gap_follows_the_pictures(visit):
    page = visit("/images", size={"width": 820, "height": 1100})
    picture = canvas(page).bounding_box()  # of a square photograph
    assert picture["height"] == pytest.approx(picture["width"], abs=2)
    left_edge = canvas(page, "image-beside").bounding_box()["x"]
    assert page.get_by_role("radio", name="Original").bounding_box()["x"] >= left_edge - 1


def test_a_field_is_counted_measured_and_linked(visit):
    page, cells = visit("/images?picture=cells&beside=sizes"), load_image_sample("cells")
    found, headline = segment_image(cells), page.get_by_role("heading", level=1)
    expect(headline).to_contain_text(f"{len(found.things)} things")
    expect(page.get_by_role("radio", name="Count")).to_be_checked()
    assert sum(values_of(chart(page, "image-sizes"), "y")) == len(found.things)

    def selected():
        settle(page)
        return np.unique(found.labels[download(page, "Cut-out")[1][..., 3] > 0]).tolist()

    page.get_by_test_id("stDataFrame").click(position={"x": 150, "y": 36 + 28 * 2.5})
    expect(page.get_by_role("button", name="Clear selection")).to_be_visible()
    assert selected() == [found.things[2]]
    rows, columns = np.nonzero(found.labels == 9)
    page.mouse.click(*place(page, columns.mean() / 600, rows.mean() / 400))
    assert selected() == [found.things[2], 9]
    assert sum(values_of(chart(page, "image-sizes"), "y", trace=1)) == 2

    type_into(page.get_by_role("spinbutton", name="Size of things"), "90")
    page.wait_for_url("**/images?picture=cells&size=90.0*")
    wide = segment_image(cells, thing_size=90)
    assert wide.n_segments != found.n_segments
    assert np.array_equal(
        download(visit("/images?picture=cells&size=90"), "Labels")[1], wide.labels
    )
    type_into(page.get_by_role("spinbutton", name="Size of things"), "", "Backspace")
    page.keyboard.press("Enter")
    page.wait_for_url("**/images?picture=cells&beside=sizes")


def stripes(count):
    return np.repeat(np.linspace(0, 255, count), 120 // count).astype(np.uint8)[None].repeat(80, 0)


def test_uploads_replace_each_other_on_a_busy_machine(visit):
    page = visit("/images?picture=shapes", delay_ms=400)
    headline = page.get_by_role("heading", level=1)
    upload(page, "2.png", png_bytes(stripes(2)))
    expect(headline).to_contain_text("2 segments")
    for count in (3, 4, 6):  # each before the page has come to rest
        upload(page, f"{count}.png", png_bytes(stripes(count)))
        expect(headline).to_contain_text(f"{count} segments")
    page.reload()
    expect(headline).to_contain_text("6 segments")
    expect(page.get_by_role("alert")).to_have_count(0)


def test_a_project_keeps_the_marks_of_every_page(visit):
    stack, page = io.BytesIO(), visit("/images?picture=shapes")
    first, second = (Image.fromarray(stripes(count)) for count in (4, 6))
    first.save(stack, "TIFF", save_all=True, append_images=[second])
    upload(page, "stack.tif", stack.getvalue())
    for number, count in ((1, 4), (2, 6)):
        type_into(page.get_by_role("spinbutton", name="Page, of 2"), str(number))
        expect(page.get_by_role("heading", level=1)).to_contain_text(f"{count} segments")
        use(page, "Merge", "merge")
        settle(page)
        page.mouse.click(*place(page, 0.1, 0.5))
        page.mouse.click(*place(page, 0.3, 0.5))
        expect(page.get_by_role("heading", level=1)).to_contain_text(f"{count - 1} segments")
    settle(page)
    assert download(page, "Labels")[0] == "stack-page-2-labels.png"
    project = saved(page, "Save project")
    other = visit("/images?picture=shapes")
    upload(other, *project)
    for number, count in ((1, 3), (2, 5)):
        type_into(other.get_by_role("spinbutton", name="Page, of 2"), str(number))
        expect(other.get_by_role("heading", level=1)).to_contain_text(f"{count} segments")


@pytest.mark.parametrize("is_hasty", [False, True])
def test_half_a_merge_does_not_reach_the_next_picture(visit, is_hasty):
    page = visit("/images?picture=landscape", delay_ms=3000 * is_hasty)
    use(page, "Merge", "merge")
    settle(page)
    first, second = place(page, 0.75, 0.21), place(page, 0.1, 0.1)
    page.mouse.click(*first)
    page.get_by_role("button", name="Flat shapes").click()
    if is_hasty:  # the server has gone on, and the screen has not
        page.wait_for_timeout(2000)
    else:
        page.wait_for_url("**/images?picture=shapes")
        settle(page)
    page.mouse.click(*second)
    page.wait_for_url("**/images?picture=shapes*")
    settle(page)
    assert page.url.endswith("picture=shapes")
    expect(page.get_by_role("heading", level=1)).to_contain_text("5 segments")


def test_a_field_has_one_count_and_stays_under_the_pointer(visit):
    rows, columns = np.indices((240, 400))
    discs = np.hypot(rows % 80 - 40, columns % 80 - 40) < 18
    noise = np.random.default_rng(0).normal(20, 2, discs.shape)
    page = visit("/images?picture=shapes")
    pixels = noise + discs * np.where(rows < 160, 200, 16)
    upload(page, "faint.png", png_bytes(pixels.astype(np.uint8)))
    headline = page.get_by_role("heading", level=1)
    expect(headline).to_contain_text("10 things")
    use(page, "Split", "split")
    settle(page)
    before = canvas(page).bounding_box()
    page.mouse.click(*place(page, 0.2, 0.67))
    expect(page.get_by_text("only make a crumb")).to_be_visible()
    page.mouse.click(*place(page, 0.1, 0.83))
    expect(page.get_by_text("Your marks added 5 missed spots")).to_be_visible()
    settle(page)
    assert canvas(page).bounding_box() == before
    expect(headline).to_have_text("15 things")
    expect(page.get_by_text("16 segments")).to_have_count(0)
    expect(page.get_by_role("slider", name="Fewer to more things")).to_have_value("10")
    assert len(saved(page, "Table")[1].splitlines()) == 1 + 15


def test_drawing_the_ground_limits_the_count(visit):
    page = visit("/images?picture=coins")
    use(page, "Draw where to count", "region")
    page.mouse.move(*place(page, 0.01, 0.3))
    page.mouse.down()
    for corner in ((0.99, 0.3), (0.99, 0.99), (0.01, 0.99)):
        page.mouse.move(*place(page, *corner), steps=3)
    page.mouse.up()
    expect(page.get_by_role("heading", level=1)).to_have_text("18 things")
    page.get_by_role("button", name="Find it automatically").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("24 things")


@pytest.mark.skipif(not is_at_hand(VISION), reason="The vision model is not on this machine.")
def test_a_presented_subject_is_corrected_and_downloaded(visit):
    page = visit("/images?picture=astronaut&task=subject&present=1")
    first = download(page, "Mask")[1] > 0
    assert first[300, 150] and not first[150, 410]  # her suit, and the shuttle
    page.mouse.click(*place(page, 410 / 512, 150 / 512))
    expect(page.get_by_role("button", name="Remove your clicks")).to_be_visible()
    page.get_by_role("slider", name="Threshold").press("ArrowLeft")
    page.wait_for_url("**threshold=0.49*")
    settle(page)
    expected = cut_out(load_image_sample("astronaut"), clicks=[(150, 410, True)], threshold=0.49)
    assert np.mean((download(page, "Mask")[1] > 0) == expected) > 0.999 and expected[150, 410]
    opacity = download(page, "Cut-out")[1][..., 3]
    assert ((opacity > 0) & (opacity < 255)).any()


@pytest.mark.skipif(not is_at_hand(VISION), reason="The vision model is not on this machine.")
def test_several_uploads_are_segmented_together(visit):
    page, cup = visit("/images?picture=shapes"), load_image_sample("coffee").pixels[::2, ::2]
    files = [
        {"name": f"{n}.png", "mimeType": "image/png", "buffer": png_bytes(pixels)}
        for n, pixels in enumerate((cup, cup[:, ::-1][:, :250]))
    ]
    page.locator(".st-key-other-data input").set_input_files(files)
    expect(page.get_by_role("heading", level=1)).to_contain_text("in 2 pictures")
    settle(page)
    with ZipFile(io.BytesIO(saved(page, "Labels")[1])) as archive:
        one, other = (np.asarray(Image.open(archive.open(name))) for name in archive.namelist())
    assert np.mean(one[:, ::-1][:, :250] == other) > 0.7
