"""Fit the boundary network on the BSDS500 train photographs. Needs PyTorch.

    python -m scripts.fit_boundaries --data DIR

Every fifth photograph is left out, so that `tune_images` can be scored on unseen boundaries.
"""

import argparse
import time
from pathlib import Path

import numpy as np
import torch
from PIL import Image
from scipy import ndimage
from torch import Tensor
from torch.nn import functional

from benchmarks.bsds import Photograph, photographs
from ltmr_core.arrays import Floats, Ints
from ltmr_core.images import network
from ltmr_core.images.boundaries import halve, local_cues, to_lab
from ltmr_core.images.network import run_network

OUTPUT = Path(network.__file__).parent / "weights" / "boundaries.npz"
ZOOMS = (0.8, 1.0, 1.25)
CROP, BATCH, N_PROBES, N_PEOPLE = 256, 6, 96, 5
BOUNDARY_WEIGHT = 3.0  # boundaries are rare, so missing one costs more than inventing one

Example = tuple[Floats, Floats, Ints]  # Lab planes, boundary target, people's segmentations

N_APPEARANCE = 8
# name: (channels in, channels out, side of the kernel)
LAYERS = {
    "down1": (8, 16, 3),
    "down2a": (16, 32, 3),
    "down2b": (32, 32, 3),
    "down3a": (32, 32, 3),
    "down3b": (32, 32, 3),
    "down4a": (32, 32, 3),
    "down4b": (32, 32, 3),
    "down5a": (32, 32, 3),
    "down5b": (32, 32, 3),
    "up4": (32, 32, 3),
    "up3": (32, 32, 3),
    "up2": (32, 16, 3),
    "up1": (16, 16, 3),
    "boundary": (16, 1, 1),
    "appearance": (32, N_APPEARANCE, 1),
}


class TorchOperations:
    def __init__(self) -> None:
        self.weights = {}
        for name, (n_in, n_out, side) in LAYERS.items():
            fan_in = n_in * side**2
            self.weights[name] = (torch.randn(n_out, fan_in) / fan_in**0.5).requires_grad_()
            bias = -2.0 if name == "boundary" else 0.0
            self.weights[f"{name}_bias"] = torch.full((n_out,), bias).requires_grad_()

    def convolve(self, name: str, planes: Tensor) -> Tensor:
        n_in, n_out, side = LAYERS[name]
        kernel = self.weights[name].view(n_out, n_in, side, side)
        return functional.conv2d(planes, kernel, self.weights[f"{name}_bias"], padding=side // 2)

    def rectify(self, planes: Tensor) -> Tensor:
        return planes.relu_()

    def halve(self, planes: Tensor) -> Tensor:
        return functional.max_pool2d(planes, 2)

    def double(self, planes: Tensor) -> Tensor:
        return functional.interpolate(planes, scale_factor=2)


def make_example(photograph: Photograph, zoom: float) -> Example:
    """The target is the share of people who drew a boundary through each half-size pixel."""
    height, width = (int(side * zoom) // 2 * 2 for side in photograph.pixels.shape[:2])
    image = Image.fromarray(photograph.pixels).resize((width, height), Image.Resampling.BICUBIC)
    rows = ((np.arange(height) + 0.5) * photograph.pixels.shape[0] / height).astype(int)
    columns = ((np.arange(width) + 0.5) * photograph.pixels.shape[1] / width).astype(int)
    people = photograph.references[:, rows][:, :, columns]
    drawn = ndimage.maximum_filter(people, (1, 3, 3)) != ndimage.minimum_filter(people, (1, 3, 3))
    target = np.minimum(1.5 * halve(drawn.astype(np.float32)), 1).mean(axis=0)
    return to_lab(np.asarray(image)), target, people[:, ::2, ::2].astype(np.int16)


def random_view(example: Example, rng: np.random.Generator) -> Example:
    """A crop, perhaps mirrored or turned, in other light and colours."""
    lab, target, people = example
    top, left = (rng.integers(side - CROP // 2 + 1) for side in target.shape)
    window = np.s_[..., top : top + CROP // 2, left : left + CROP // 2]
    parts: list[np.ndarray] = [
        lab[:, 2 * top : 2 * top + CROP, 2 * left : 2 * left + CROP],
        target[window],
        people[window][rng.permutation(np.resize(rng.permutation(len(people)), N_PEOPLE))],
    ]
    if rng.random() < 0.3:
        parts = [part.swapaxes(-1, -2) for part in parts]
    if rng.random() < 0.5:
        parts = [part[..., ::-1] for part in parts]
    hue, contrast = rng.normal(0, 0.4), np.exp(rng.normal(0, 0.2))
    chroma = np.exp(rng.normal(0, 0.25)) * (rng.random() > 0.05)
    cos, sin = chroma * np.cos(hue), chroma * np.sin(hue)
    mix = np.array([[contrast, 0, 0], [0, cos, -sin], [0, sin, cos]], dtype=np.float32)
    shift = rng.normal([45 * (1 - contrast), 0, 0], [7, 2, 3]).astype(np.float32)
    lab = (mix @ parts[0].reshape(3, -1) + shift[:, None]).reshape(3, CROP, CROP)
    return local_cues(lab), parts[1], parts[2]


def boundary_loss(log_odds: Tensor, target: Tensor) -> Tensor:
    weight = torch.tensor(BOUNDARY_WEIGHT)
    return functional.binary_cross_entropy_with_logits(log_odds[:, 0], target, pos_weight=weight)


def appearance_loss(appearance: Tensor, people: Tensor) -> Tensor:
    """Pairs of places should look alike in so far as people put them in one segment."""
    rows, columns = torch.randint(appearance.shape[-1], (2, N_PROBES))
    vectors = appearance[:, :, rows, columns].transpose(1, 2)
    unlike = ((vectors[:, :, None] - vectors[:, None]).square().sum(dim=3) + 0.01).sqrt()
    apart = torch.hypot((rows[:, None] - rows).float(), (columns[:, None] - columns).float())
    segments = people[:, :, 4 * rows + 2, 4 * columns + 2]
    together = (segments[..., None] == segments[:, :, None]).float().mean(dim=1)
    return functional.binary_cross_entropy_with_logits(4 - unlike - apart.sqrt() / 2, together)


def fit(examples: list[Example], n_steps: int) -> dict[str, Tensor]:
    torch.manual_seed(0)
    rng, operations = np.random.default_rng(0), TorchOperations()
    hidden = {name for name, (_, _, side) in LAYERS.items() if side == 3}
    weights = operations.weights
    optimizers = [
        torch.optim.Muon([weights[name] for name in sorted(hidden)], lr=0.008, weight_decay=0.05),
        torch.optim.Adam([weights[name] for name in weights if name not in hidden], lr=0.004),
    ]
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(
            optimizer, lambda step: min((step + 1) / 30, 1, 1.4 * (1 - step / n_steps))
        )
        for optimizer in optimizers
    ]
    losses = []
    for step in range(1, n_steps + 1):
        views = [random_view(examples[i], rng) for i in rng.integers(len(examples), size=BATCH)]
        cues, target, people = (torch.from_numpy(np.stack(x)) for x in zip(*views, strict=True))
        with torch.autocast("cpu", torch.bfloat16):
            log_odds, appearance = run_network(
                cues.to(memory_format=torch.channels_last), operations
            )
        loss = boundary_loss(log_odds.float(), target)
        loss = loss + 0.25 * appearance_loss(appearance.float(), people)
        loss.backward()
        for optimizer, schedule in zip(optimizers, schedules, strict=True):
            optimizer.step()
            optimizer.zero_grad()
            schedule.step()
        losses.append(loss.item())
        if step % 250 == 0 or step == n_steps:
            print(f"step {step}: loss {np.mean(losses[-250:]):.4f}, {time.process_time():.0f} s")
    return weights


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds bsds500/")
    parser.add_argument("--steps", type=int, default=10_000)
    parser.add_argument("--output", type=Path, default=OUTPUT)
    arguments = parser.parse_args()
    examples = [
        make_example(photograph, zoom)
        for index, photograph in enumerate(photographs(arguments.data, "train"))
        for zoom in ZOOMS
        if index % 5
    ]
    weights = fit(examples, arguments.steps)
    arrays = {name: weight.detach().numpy().astype(np.float16) for name, weight in weights.items()}
    np.savez_compressed(arguments.output, allow_pickle=False, **arrays)


if __name__ == "__main__":
    main()
