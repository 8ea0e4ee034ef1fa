"""The eigenvectors of a picture."""

import numpy as np
from PIL import Image

from ltmr_core.arrays import Bools, Floats, Ints, digest
from ltmr_core.data.picture import Picture
from ltmr_core.images import segment_image
from ltmr_core.images.enlarging import edges, resample
from ltmr_core.images.samples import IMAGE_SAMPLES, load_image_sample
from ltmr_core.images.scene import Scene
from ltmr_core.ltm.binarize import binarize
from ltmr_core.present.lessons import sketches
from ltmr_core.present.lessons.checks import Check, share_against
from ltmr_core.present.lessons.controls import Choice, Slider
from ltmr_core.present.lessons.lab import Lab
from ltmr_core.present.lessons.lesson import Chart, Display, Exercise, Lesson, Prediction
from ltmr_core.present.plots.images import eigenvector_image, jpeg_address
from ltmr_core.present.plots.point_map import png_address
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


def lines_over(*layers: tuple[Bools, tuple[int, int, int]]) -> str:
    """A picture that is clear but where each mask has its colour."""
    rgba = np.zeros((*layers[0][0].shape, 4), np.uint8)
    for where, colour in layers:
        rgba[where] = *colour, 255
    return png_address(rgba)


def survey(source: Picture, similarity: str) -> tuple[Scene, Spectrum, list[str]]:
    """With the picture, its patches and its outlines as `data:` addresses."""
    found = segment_image(source, similarity=similarity, n_eigenvectors=N_VECTORS)
    pixels, scene = source.reduced(520).pixels, found.scene
    seams = edges(resample(scene.superpixels.index, pixels.shape[:2]))
    darkness = (255 * (1 - scene.superpixels.strength)).astype(np.uint8)
    pictures = pixels, np.where(seams[..., None], pixels // 2, pixels), darkness
    return scene, found.spectrum, [jpeg_address(Image.fromarray(each)) for each in pictures]


def show(lab: Lab, picture: str, vector: int, similarity: str) -> Display:
    source = lab.own_picture or load_image_sample(picture)
    key = "image", digest(source.pixels), similarity
    scene, spectrum, (photo, patches, outlines) = lab.remember(
        key, lambda: survey(source, similarity)
    )
    column = min(vector, spectrum.n_eigenvectors) - 1
    bits = binarize(spectrum, delta=0.1)
    cut, plain = cut_and_plain(scene, bits.positive[:, column] + 2 * bits.negative[:, column])

    borders = sketches.picture(photo, lines_over((cut, (255, 255, 255)), (plain, (255, 0, 140))))
    heat = Image.fromarray(eigenvector_image(scene, by_peak(spectrum.vectors[:, column])))
    colours = sketches.picture(jpeg_address(heat))
    values = sketches.eigenvalues(spectrum.values, follows="vector")
    credit = "" if lab.has_own else IMAGE_SAMPLES[picture].credit
    count = f"1. Cut it into {len(scene.superpixels):,} patches"
    left = [
        Chart("patches", count, sketches.picture(patches), credit, 1.3),
        Chart("outlines", "2. Outlines weaken the links", sketches.picture(outlines), share=1.15),
        Chart("eigenvalues", "3. The eigenvalues: click one", values),
    ]
    legend = "White follows an outline, and pink does not."
    right = [
        Chart("vector", f"4. e{column + 1} as a picture: red +, grey 0, blue −", colours),
        Chart("borders", "5. The border of its marks", borders, legend, 1.1),
    ]
    return Display(check_outlines(cut, plain), [left, right], picture, now=SOURCES[similarity])


LESSON = Lesson(
    slug="images",
    topic="Pictures",
    title="An image is a graph too, and its eigenvectors outline objects",
    text="""Cut a picture into small patches, and call each a point. Link nearby patches strongly,
unless an outline runs between them. Objects are then clusters joined by weak bridges, and the first
eigenvectors light them up. But a wide, plain area has slow vibrations of its own.""",
    gist="Patches are the points, and an outline between two weakens their link. Compare plain "
    "gradients with learned outlines.",
    statement=f"at least {ENOUGH:.0%} of this eigenvector's border follows the picture's outlines",
    controls=(
        Choice("picture", "Picture", PICTURES, needs="the lesson's data"),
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
    exercises=[
        Exercise(
            "Which is the first eigenvector that splits the landscape's sky?",
            "e6",
            "The five before it tell the five things apart.",
        ),
    ],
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
    source="Section 6.8 of the paper",
    cover="vector",
    cover_setting={"vector": 3},
    takes="a picture",
)
