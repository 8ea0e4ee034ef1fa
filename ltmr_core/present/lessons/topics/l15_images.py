"""Lesson 11: the eigenvectors of a picture."""

import numpy as np

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.images.boundaries import resample
from ltmr_core.images.enlarging import edges
from ltmr_core.images.samples import IMAGE_SAMPLES, load_image_sample
from ltmr_core.images.scene import Scene, image_graph, survey
from ltmr_core.images.segmentation import image_spectrum
from ltmr_core.present.explore.explored_data import digest
from ltmr_core.present.lessons.checks import Check
from ltmr_core.present.lessons.controls import Choice, Slider, with_lesson_data
from ltmr_core.present.lessons.figures import eigenvalues_figure
from ltmr_core.present.lessons.lab import Lab
from ltmr_core.present.lessons.lesson import Chart, Display, Lesson, Prediction
from ltmr_core.present.plots.images import eigenvector_image, image_figure
from ltmr_core.rounding.binarize import binarize
from ltmr_core.spectrum import Spectrum

N_VECTORS, CLEAR_OUTLINE, ENOUGH = 16, 0.1, 0.9
PICTURES = {"landscape": "Landscape", "flower": "Flower", "temple": "Temple", "coffee": "Coffee"}


def cut_and_plain(scene: Scene, marks: Ints) -> tuple[Bools, Bools]:
    """The cells where the marks change, and those of them that are near no outline."""
    from scipy.ndimage import maximum_filter

    cut = edges(scene.on_grid(marks))
    return cut, cut & (maximum_filter(scene.boundaries.strength, 5) < CLEAR_OUTLINE)


def check_outlines(cut: Bools, plain: Bools) -> Check:
    if not cut.any():
        return Check(False, 0, np.flatnonzero(plain), "It is flat, so it outlines nothing.")
    share = 1 - plain.sum() / cut.sum()
    finding = f"{share:.0%} of its border follows an outline."
    if plain.any():
        finding += " The rest, drawn in pink, runs through plain areas."
    return Check(bool(share >= ENOUGH), float(share), np.flatnonzero(plain), finding)


def by_peak(vector: Floats) -> Floats:
    """Each sign as a share of its own peak, as δ sees it; one side may be too faint otherwise."""
    return vector / np.where(vector < 0, -vector.min(), vector.max())


def with_borders(pixels: Ints, cut: Bools, plain: Bools) -> Ints:
    from scipy.ndimage import binary_dilation

    drawn = pixels.copy()
    for where, colour in ((cut, (255, 255, 255)), (plain, (255, 0, 140))):
        drawn[binary_dilation(resample(where, pixels.shape[:2]))] = colour
    return drawn


def show(lab: Lab, picture: str, vector: int) -> Display:
    source = lab.own_picture or load_image_sample(picture)

    def solve() -> tuple[Scene, Spectrum]:
        scene = survey(source)
        return scene, image_spectrum(image_graph(scene), N_VECTORS)

    scene, spectrum = lab.remember(("lesson image", digest(source.pixels)), solve)
    column = min(vector, spectrum.n_eigenvectors) - 1
    bits = binarize(spectrum, delta=0.1)
    cut, plain = cut_and_plain(scene, bits.positive[:, column] + 2 * bits.negative[:, column])

    pixels = source.reduced(600).pixels
    borders = image_figure(with_borders(pixels, cut, plain))
    colours = image_figure(eigenvector_image(scene, by_peak(spectrum.vectors[:, column])))
    seams = edges(resample(scene.superpixels.index, pixels.shape[:2]))
    patches = image_figure(np.where(seams[..., None], pixels // 2, pixels))
    values = eigenvalues_figure(spectrum.values, opened=column)
    credit = "" if lab.has_own else IMAGE_SAMPLES[picture].credit
    legend = "White follows an outline, and pink does not."
    columns = [
        [
            Chart("vector", f"e{column + 1} as a picture", colours, "Red +, grey 0, blue −.", 1.8),
            Chart("eigenvalues", "The eigenvalues: click one", values, sets="vector"),
        ],
        [
            Chart("borders", "The border of its marks", borders, legend, 1.8),
            Chart("patches", f"The graph's {len(scene.superpixels):,} patches", patches, credit),
        ],
    ]
    return Display(check_outlines(cut, plain), columns, picture)


LESSON = Lesson(
    slug="images",
    title="An image is a graph too, and its eigenvectors outline objects",
    text="""Cut a picture into small patches, and call each a point. Link nearby patches strongly,
unless an outline runs between them. Objects are then clusters joined by weak bridges, and the first
eigenvectors light them up. But a wide, plain sky is a large cluster, and large clusters have slow
vibrations of their own.""",
    statement=f"at least {ENOUGH:.0%} of this eigenvector's border follows the picture's outlines",
    controls=(
        Choice(
            "picture",
            "Picture",
            {key: title for key, title in PICTURES.items() if key in IMAGE_SAMPLES},
            shown=with_lesson_data,
        ),
        Slider("vector", "Eigenvector", 2, N_VECTORS, 2),
    ),
    show=show,
    prediction=Prediction(
        "Sky, sun, mountain, meadow, lake: five things. Will e10 follow their outlines?",
        {"vector": 10},
        "Five things use up five eigenvectors. The rest are vibrations of plain areas.",
    ),
    challenge="Find the first eigenvector that splits the sky.",
    breaking={"vector": 6},
    formulas=r"""The patches are **superpixels**. Let $b_{ij}$, from 0 to 1, be the strength of the
strongest outline on the straight line between patches $i$ and $j$. For nearby patches,

$$
s_{ij} = \exp(-b_{ij} / \rho) ,
$$

with a small constant $\rho$. From there on, nothing differs from points. The border drawn is that
of $e^+$ and $e^-$ at $\delta = 0.1$. The paper notes that uniform regions are broken up, and leaves
it at that. The Images page merges such pieces again.""",
    section="Section 6.8",
    cover="vector",
    cover_setting={"vector": 3},
    takes="a picture",
)
