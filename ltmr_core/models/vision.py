"""DINOv2's vision transformer (Oquab et al., 2023)."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ltmr_core.arrays import Floats, Ints
from ltmr_core.errors import InputError
from ltmr_core.models.catalogue import VISION, WEIGHTS, Model
from ltmr_core.models.layers import attention, feed_forward, layer_norm, linear
from ltmr_core.models.loading import Weights, load, read_weights
from ltmr_core.progress import report

PATCH = 14  # pixels a side
N_LAYERS, N_HEADS, WIDTH = 12, 6, 384
# Any other weight, such as a register, belongs to a step that is not computed here.
_KNOWN_WEIGHT = re.compile(
    r"embeddings\.(cls_token|mask_token|position_embeddings|patch_embeddings\..*)|layernorm\.\w+"
    r"|encoder\.layer\.(\d|1[01])\.(norm[12]|layer_scale[12]|mlp\.fc[12]"
    r"|attention\.(attention\.(query|key|value)|output\.dense))\.\w+"
)
_MEAN = np.array([0.485, 0.456, 0.406], dtype=np.float32)  # of ImageNet, as the model expects
_SPREAD = np.array([0.229, 0.224, 0.225], dtype=np.float32)


def load_vision(model: Model = VISION) -> Weights:
    return load(model, _read)


def patch_tokens(pixels: Ints, weights: Weights, layers: tuple[int, ...]) -> Floats:
    """What the given layers, from 1, make of 8-bit RGB: (height / 14, width / 14, layers, 384)."""
    states = _states(pixels, weights, max(layers))
    kept = [layer_norm(states[layer][1:], weights, "layernorm") for layer in layers]
    grid = pixels.shape[0] // PATCH, pixels.shape[1] // PATCH
    return np.stack(kept, axis=1).reshape(*grid, len(layers), WIDTH)


def class_token(pixels: Ints, weights: Weights) -> Floats:
    """The model's summary of a whole picture, whose sides are multiples of 14."""
    return layer_norm(_states(pixels, weights, stage="")[-1][:1], weights, "layernorm")[0]


@dataclass(frozen=True, eq=False)
class LastLayer:
    """Each array has a row per patch, the top row of patches first."""

    grid: tuple[int, int]
    tokens: Floats  # (patches, 384)
    keys: Floats  # (patches, 384)
    attention: Floats  # (patches, heads): the class token's, before the softmax
    summary: Floats  # (384,), the class token


def last_layer(pixels: Ints, weights: Weights) -> LastLayer:
    *_, before, after = _states(pixels, weights)
    name = f"encoder.layer.{N_LAYERS - 1}"
    normal = layer_norm(before, weights, f"{name}.norm1")
    query = linear(normal[:1], weights, f"{name}.attention.attention.query")
    keys = linear(normal[1:], weights, f"{name}.attention.attention.key")
    scores = (keys * query).reshape(len(keys), N_HEADS, -1).sum(axis=2) / (WIDTH / N_HEADS) ** 0.5
    tokens = layer_norm(after, weights, "layernorm")
    grid = pixels.shape[0] // PATCH, pixels.shape[1] // PATCH
    return LastLayer(grid, tokens[1:], keys, scores, tokens[0])


def _read(model: Model, folder: Path) -> Weights:
    weights = read_weights(model, folder)
    first = weights.get("embeddings.patch_embeddings.projection.weight")
    has_every_layer = f"encoder.layer.{N_LAYERS - 1}.mlp.fc2.weight" in weights
    is_whole = first is not None and first.shape == (WIDTH, 3, PATCH, PATCH) and has_every_layer
    if not is_whole or not all(map(_KNOWN_WEIGHT.fullmatch, weights)):
        raise InputError(
            f"{folder / WEIGHTS} is not {VISION.short_name}, nor of its design, so it cannot run "
            f"here; nor can DINOv2 with registers. Use {VISION.name}, or a tuned copy of it."
        )
    return weights


def _states(
    pixels: Ints, weights: Weights, n_layers: int = N_LAYERS, stage: str = "Recognising objects"
) -> list[Floats]:
    """The tokens before the first layer, and after each."""
    states = [_embed(pixels, weights)]
    for layer in range(n_layers):
        if stage:
            report(stage, layer / n_layers)
        states.append(_layer(states[-1], weights, f"encoder.layer.{layer}"))
    return states


def _embed(pixels: Ints, weights: Weights) -> Floats:
    """The class token, then a token for each patch, each with its position added."""
    rows, columns = pixels.shape[0] // PATCH, pixels.shape[1] // PATCH
    values = (pixels.astype(np.float32) / 255 - _MEAN) / _SPREAD
    patches = values.reshape(rows, PATCH, columns, PATCH, 3).transpose(0, 2, 4, 1, 3)
    tokens = linear(
        patches.reshape(rows * columns, -1), weights, "embeddings.patch_embeddings.projection"
    )
    positions = weights["embeddings.position_embeddings"][0]
    side = round((len(positions) - 1) ** 0.5)
    lattice = (_bicubic(rows, side) @ positions[1:].reshape(side, -1)).reshape(rows, side, WIDTH)
    tokens += (_bicubic(columns, side) @ lattice).reshape(-1, WIDTH)
    return np.vstack([weights["embeddings.cls_token"][0] + positions[0], tokens])


def _bicubic(new: int, old: int) -> Floats:
    """The (new, old) matrix of PyTorch's bicubic resizing, whose kernel is not Pillow's."""
    centres = (np.arange(new) + 0.5) * old / new - 0.5
    taps = np.floor(centres)[:, None] + np.arange(-1, 3)
    gap = np.abs(taps - centres[:, None])
    near, far = (1.25 * gap - 2.25) * gap**2 + 1, -0.75 * (((gap - 5) * gap + 8) * gap - 4)
    matrix = np.zeros((new, old), dtype=np.float32)
    places = np.arange(new)[:, None], taps.clip(0, old - 1).astype(int)
    np.add.at(matrix, places, np.where(gap <= 1, near, far))
    return matrix


def _layer(tokens: Floats, weights: Weights, name: str) -> Floats:
    normal = layer_norm(tokens, weights, f"{name}.norm1")
    queries, keys, values = (
        linear(normal, weights, f"{name}.attention.attention.{part}")
        for part in ("query", "key", "value")
    )
    heads = attention(queries, keys, values, N_HEADS, len(tokens))
    attended = linear(heads, weights, f"{name}.attention.output.dense")
    tokens = tokens + weights[f"{name}.layer_scale1.lambda1"] * attended
    normal = layer_norm(tokens, weights, f"{name}.norm2")
    mixed = feed_forward(normal, weights, f"{name}.mlp.fc1", f"{name}.mlp.fc2")
    return tokens + weights[f"{name}.layer_scale2.lambda1"] * mixed
