"""Draw the picture of docs/method.md from a run of the refined method.

python -m scripts.draw_method
"""

from playwright.sync_api import sync_playwright
from plotly.subplots import make_subplots

from ltmr_core.datasets import noisy_crescents
from ltmr_core.pipeline import analyse
from ltmr_core.present.plots.style import colour_of
from ltmr_core.settings import Settings
from scripts.browser import ROOT, launch_chromium

SIZE = {"width": 1300, "height": 330}
LEVELS_SHOWN = 20


def main() -> None:
    points = noisy_crescents(7).points
    analysis = analyse(points, Settings())
    result, tree = analysis.clustering, analysis.clustering.hierarchy
    assert tree is not None
    first = tree.halvings[0].pieces
    titles = (
        "1. Halved by the Fiedler vector",
        f"2. Halved again, into {tree.n_leaves} leaves",
        "3. Merged, with a score for each level",
        f"4. The best level: {result.n_clusters} clusters",
    )
    figure = make_subplots(1, 4, subplot_titles=titles, horizontal_spacing=0.03)
    for column, labels in ((1, first), (2, tree.leaf_of_point), (4, result.labels)):
        marker = {"size": 5, "color": [colour_of(int(label)) for label in labels]}
        figure.add_scatter(
            x=points[:, 0], y=points[:, 1], mode="markers", marker=marker, row=1, col=column
        )
        figure.update_xaxes(visible=False, col=column).update_yaxes(visible=False, col=column)
    figure.add_scatter(
        x0=1, y=tree.scores[:LEVELS_SHOWN], mode="lines+markers", line_color="#444", row=1, col=3
    )
    figure.update_xaxes(title="clusters", col=3)
    margin = {"l": 10, "r": 10, "t": 40, "b": 45}
    figure.update_layout(template="simple_white", showlegend=False, margin=margin, **SIZE)
    figure.update_annotations(font_size=14)
    with sync_playwright() as playwright:
        page = launch_chromium(playwright).new_page()
        page.set_content(figure.to_html())
        page.locator(".svg-container").screenshot(path=ROOT / "docs" / "images" / "method.png")


if __name__ == "__main__":
    main()
