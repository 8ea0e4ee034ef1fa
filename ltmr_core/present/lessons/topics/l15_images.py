"""Lesson 15: the eigenvectors of a picture."""

import numpy as np

from ltmr_core.arrays import Bools, Floats, Ints, digest
from ltmr_core.images import segment_image
from ltmr_core.images.enlarging import edges, resample
from ltmr_core.images.samples import IMAGE_SAMPLES, load_image_sample
from ltmr_core.images.scene import Scene
from ltmr_core.ltm.binarize import binarize
from ltmr_core.present.lessons.checks import Check, share_against
from ltmr_core.present.lessons.controls import Choice, Slider, with_lesson_data
from ltmr_core.present.lessons.figures import eigenvalues_figure
from ltmr_core.present.lessons.lab import Lab
from ltmr_core.present.lessons.lesson import Chart, Display, Lesson, Prediction
from ltmr_core.present.plots.images import eigenvector_image, image_figure
from ltmr_core.spectrum import Spectrum

N_VECTORS, ENOUGH = 16, 0.9
OUTLINES = {"gradient": "Gradients", "contour": "Learned"}
CLEAR_OUTLINE = {"gradient": 0.25, "contour": 0.1}  # gradients are never near 0 in a photograph
SOURCES = {
    "gradient": "Here an outline is any change of brightness, colour or texture: none is learned.",
    "contour": """Here the outlines come from a small network, fitted to those that people drew.
    It sets the borders of things further above mere texture, so the bridges are weaker.""",
}
PICTURES = {"landscape": "Landscape", "flower": "Flower", "temple": "Temple", "coffee": "Coffee"}


def cut_and_plain(scene: Scene, marks: Ints) -> tuple[Bools, Bools]:
    """The cells where the marks change, and those of them that are near no outline."""
    from scipy.ndimage import maximum_filter

    cut = edges(scene.on_grid(marks))
    return cut, cut & (
        maximum_filter(scene.superpixels.strength, 5) < CLEAR_OUTLINE[scene.similarity]
    )


def check_outlines(cut: Bools, plain: Bools) -> Check:
    if not cut.any():
        return Check(False, 0, np.flatnonzero(plain), "It is flat, so it outlines nothing.")
    share = 1 - plain.sum() / cut.sum()
    finding = f"{share_against(share, ENOUGH)} of its border follows an outline."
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


def show(lab: Lab, picture: str, vector: int, similarity: str) -> Display:
    source = lab.own_picture or load_image_sample(picture)

    def solve() -> tuple[Scene, Spectrum]:
        found = segment_image(source, similarity=similarity, n_eigenvectors=N_VECTORS)
        return found.scene, found.spectrum

    scene, spectrum = lab.remember(("lesson image", digest(source.pixels), similarity), solve)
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
    darkness = (255 * (1 - scene.superpixels.strength)).astype(np.uint8)
    outlines = image_figure(np.dstack([darkness] * 3))
    columns = [
        [
            Chart("patches", f"1. {len(scene.superpixels):,} patches", patches, credit, 1.3),
            Chart("outlines", "2. Outlines weaken the links", outlines, share=1.15),
            Chart("eigenvalues", "3. The eigenvalues: click one", values, sets="vector"),
        ],
        [
            Chart("vector", f"4. e{column + 1} as a picture: red +, grey 0, blue −", colours),
            Chart("borders", "5. The border of its marks", borders, legend, 1.1),
        ],
    ]
    return Display(check_outlines(cut, plain), columns, picture, now=SOURCES[similarity])


LESSON = Lesson(
    slug="images",
    title="An image is a graph too, and its eigenvectors outline objects",
    text="""Cut a picture into small patches, and call each a point. Link nearby patches strongly,
unless an outline runs between them. Objects are then clusters joined by weak bridges, and the first
eigenvectors light them up. But a wide, plain area has slow vibrations of its own.""",
    gist="Patches are the points, and an outline between two weakens their link. Compare plain "
    "gradients with learned outlines.",
    statement=f"at least {ENOUGH:.0%} of this eigenvector's border follows the picture's outlines",
    controls=(
        Choice(
            "picture",
            "Picture",
            {key: title for key, title in PICTURES.items() if key in IMAGE_SAMPLES},
            shown=with_lesson_data,
        ),
        Slider("vector", "Eigenvector", 2, N_VECTORS, 2),
        Choice("similarity", "Outlines", OUTLINES),
    ),
    show=show,
    prediction=Prediction(
        "The landscape shows five things. Will e10 follow their outlines?",
        {"vector": 10},
        "Five things use up five eigenvectors. The rest are vibrations of plain areas.",
    ),
    challenge="Find the first eigenvector that splits a plain area.",
    breaking={"vector": 6},
    formulas=r"""The patches are **superpixels**. Let $b_{ij}$, from 0 to 1, be the strength of the
strongest outline on the straight line between patches $i$ and $j$. For nearby patches,

$$
s_{ij} = \exp(-b_{ij} / \rho) ,
$$

with a small constant $\rho$. From there on, nothing differs from points. The border drawn is that
of $e^+$ and $e^-$ at $\delta = 0.1$. The check counts as an outline whatever is strong in the
outlines chosen, so it does not rank the two kinds.

The paper notes that uniform regions are broken up, and leaves it at that. The Images page merges
such pieces again. By default it uses the learned outlines, whose network was fitted on the Berkeley
segmentations (Arbeláez, Maire, Fowlkes and Malik, 2011).""",
    section="Section 6.8",
    cover="vector",
    cover_setting={"vector": 3},
    takes="a picture",
)
