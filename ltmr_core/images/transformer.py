"""DINOv2's vision transformer (Oquab et al., 2023), run in NumPy so that it needs no PyTorch.

The weights keep the names that they have in the published `model.safetensors`.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from ltmr_core.arrays import Floats, Ints
from ltmr_core.progress import report

PATCH = 14  # pixels a side
N_LAYERS, N_HEADS, WIDTH = 12, 6, 384
_MEAN = np.array([0.485, 0.456, 0.406], dtype=np.float32)  # of ImageNet, as the model expects
_SPREAD = np.array([0.229, 0.224, 0.225], dtype=np.float32)
_BLOCK = 128  # tokens at a time, which keeps the work within the processor's cache

Weights = Mapping[str, Floats]


def patch_tokens(pixels: Ints, weights: Weights, layers: tuple[int, ...]) -> Floats:
    """What the given layers, from 1, make of 8-bit RGB: (height / 14, width / 14, layers, 384)."""
    tokens, kept = _embed(pixels, weights), []
    for layer in range(max(layers)):
        report("Recognising objects", layer / max(layers))
        tokens = _layer(tokens, weights, f"encoder.layer.{layer}")
        if layer + 1 in layers:
            kept.append(_normalise(tokens[1:], weights, "layernorm"))
    grid = pixels.shape[0] // PATCH, pixels.shape[1] // PATCH
    return np.stack(kept, axis=1).reshape(*grid, len(layers), WIDTH)


def _embed(pixels: Ints, weights: Weights) -> Floats:
    """The class token, then a token for each patch, each with its position added."""
    rows, columns = pixels.shape[0] // PATCH, pixels.shape[1] // PATCH
    values = (pixels.astype(np.float32) / 255 - _MEAN) / _SPREAD
    patches = values.reshape(rows, PATCH, columns, PATCH, 3).transpose(0, 2, 4, 1, 3)
    tokens = _linear(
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
    attended = _attend(_normalise(tokens, weights, f"{name}.norm1"), weights, f"{name}.attention")
    tokens = tokens + weights[f"{name}.layer_scale1.lambda1"] * attended
    hidden = _linear(_normalise(tokens, weights, f"{name}.norm2"), weights, f"{name}.mlp.fc1")
    for block in _blocks(len(hidden)):
        hidden[block] = _gelu(hidden[block])
    mixed = _linear(hidden, weights, f"{name}.mlp.fc2")
    return tokens + weights[f"{name}.layer_scale2.lambda1"] * mixed


def _attend(tokens: Floats, weights: Weights, name: str) -> Floats:
    queries, keys, values = (
        np.split(_linear(tokens, weights, f"{name}.attention.{part}"), N_HEADS, axis=1)
        for part in ("query", "key", "value")
    )
    heads = np.empty_like(tokens)
    for query, key, value, head in zip(
        queries, keys, values, np.split(heads, N_HEADS, axis=1), strict=True
    ):
        scaled = key.T / np.float32(key.shape[1] ** 0.5)
        for block in _blocks(len(tokens), 3 * _BLOCK):
            shares = query[block] @ scaled
            shares -= shares.max(axis=1, keepdims=True)
            np.exp(shares, out=shares)
            head[block] = shares @ value / shares.sum(axis=1, keepdims=True)
    return _linear(heads, weights, f"{name}.output.dense")


def _gelu(values: Floats) -> Floats:
    """x Φ(x), with Φ within 2e-4 of the normal distribution's; SciPy's is several times slower."""
    inner = values * (0.7978846 + 0.0356774 * values * values)
    return 0.5 * values * (1 + np.tanh(inner))


def _linear(tokens: Floats, weights: Weights, name: str) -> Floats:
    matrix = weights[f"{name}.weight"]
    result = tokens @ matrix.reshape(len(matrix), -1).T
    result += weights[f"{name}.bias"]
    return result


def _normalise(tokens: Floats, weights: Weights, name: str) -> Floats:
    centred = tokens - tokens.mean(axis=1, keepdims=True)
    centred /= np.sqrt((centred**2).mean(axis=1, keepdims=True) + 1e-6)
    return centred * weights[f"{name}.weight"] + weights[f"{name}.bias"]


def _blocks(count: int, size: int = _BLOCK) -> Iterator[slice]:
    return (slice(start, start + size) for start in range(0, count, size))
