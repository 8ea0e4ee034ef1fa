"""Make the screenshots of the manual from the app as it is.

python -m scripts.screenshots
"""

from playwright.sync_api import Page, sync_playwright

from scripts.browser import (
    LAPTOP,
    PATIENCE_SECONDS,
    ROOT,
    launch_chromium,
    open_view,
    serving,
    settle,
    type_into,
    upload,
)

FOLDER, SAMPLES = ROOT / "docs" / "images", ROOT / "sample_data"

# File name, address and theme.
SHOTS = (
    ("picture-board", "/images?view=board", "light"),
    ("profile", "/?sample=iris&view=profile", "light"),
    ("explore", "/?sample=digits&method=refined&view=clusters", "light"),
    ("data", "/?sample=smiley&view=data", "light"),
    ("eigenvectors", "/?sample=crescents&view=eigenvectors&vector=8", "dark"),
    ("why-q", "/?sample=noisy-crescents&view=why-q", "light"),
    ("why-point", "/?sample=blobs&noise=0.33&view=why-point", "dark"),
)


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    with sync_playwright() as playwright, serving() as server:
        browser = launch_chromium(playwright)
        for name, address, theme in SHOTS:
            page = browser.new_page(viewport=LAPTOP)  # a used tab would bring back its work
            page.emulate_media(color_scheme="dark" if theme == "dark" else "light")
            page.goto(server.url + address)
            settle(page, quiet_ms=1500)
            stability = page.get_by_text("measuring…").first
            stability.wait_for(state="detached", timeout=PATIENCE_SECONDS * 1000)
            page.screenshot(path=FOLDER / f"{name}.png")
            page.close()
        _show_new_rows(browser.new_page(viewport=LAPTOP), server.url)


def _show_new_rows(page: Page, url: str) -> None:
    """The last step of docs/walkthrough.md."""
    page.goto(url)
    settle(page)
    upload(page, "customers.csv", (SAMPLES / "customers.csv").read_bytes())
    for cluster, name in enumerate(("Regulars", "Students", "Retired", "Big spenders")):
        type_into(page.get_by_label(f"Name of cluster {cluster}", exact=True), name)
    open_view(page, "Assign new rows")
    chooser = page.get_by_test_id("stMain").locator("input[type=file]")
    chooser.set_input_files(SAMPLES / "customers-next-month.csv")
    page.locator(".st-key-shares").wait_for()
    settle(page, quiet_ms=1500)
    page.screenshot(path=FOLDER / "assign.png")


if __name__ == "__main__":
    main()
