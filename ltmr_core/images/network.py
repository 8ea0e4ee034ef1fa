"""A small convolutional network that weighs the cues at five scales.

The wiring is written once, over an `Operations` object, so that fitting (in PyTorch) and use (in
NumPy) cannot drift apart.
"""

from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ltmr_core.arrays import Floats

STRIDE = 32  # the sides of the network's picture are multiples of this
_BLOCK = 8192  # values at a time, whose nine neighbours then fit the processor's cache


class Operations(Protocol):
    def convolve(self, name: str, planes: Any) -> Any: ...
    def rectify(self, planes: Any) -> Any: ...
    def halve(self, planes: Any) -> Any: ...
    def double(self, planes: Any) -> Any: ...


def run_network(cues: Any, do: Operations) -> tuple[Any, Any]:
    """The log-odds of a boundary at the cues' size, and appearance vectors at a quarter of it."""

    def layer(name: str, planes: Any) -> Any:
        return do.rectify(do.convolve(name, planes))

    scales = [layer("down1", cues)]
    for level in (2, 3, 4, 5):
        scales.append(layer(f"down{level}b", layer(f"down{level}a", do.halve(scales[-1]))))
    rising = {5: scales.pop()}
    for level in (4, 3, 2, 1):
        rising[level] = layer(f"up{level}", scales.pop() + do.double(rising[level + 1]))
    return do.convolve("boundary", rising[1]), do.convolve("appearance", rising[3])


class NumpyOperations:
    """The operations on (channels, height, width) arrays."""

    def __init__(self, weights: Mapping[str, Floats]) -> None:
        self._weights = weights

    def convolve(self, name: str, planes: Floats) -> Floats:
        kernel, bias = self._weights[name], self._weights[f"{name}_bias"]
        n_in, height, width = planes.shape
        if kernel.shape[1] == n_in:
            return (kernel @ planes.reshape(n_in, -1) + bias[:, None]).reshape(-1, height, width)
        # In a padded plane laid out flat, each of the nine neighbours is a plain slice.
        pitch, length = width + 2, height * (width + 2)
        padded = np.zeros((n_in, height + 3, pitch), dtype=np.float32)
        padded[:, 1 : height + 1, 1:-1] = planes
        flat = padded.reshape(n_in, -1)
        size = flat.itemsize
        windows = as_strided(
            flat, (n_in, 3, 3, length), (flat.strides[0], pitch * size, size, size)
        )
        total = np.empty((len(kernel), length), dtype=np.float32)
        step = _BLOCK // n_in
        for start in range(0, length, step):
            block = windows[..., start : start + step].reshape(9 * n_in, -1)
            np.matmul(kernel, block, out=total[:, start : start + step])
        total += bias[:, None]
        return total.reshape(-1, height, pitch)[:, :, :width]

    def rectify(self, planes: Floats) -> Floats:
        return np.maximum(planes, 0)

    def halve(self, planes: Floats) -> Floats:
        rows = np.maximum(planes[:, 0::2], planes[:, 1::2])
        return np.maximum(rows[:, :, 0::2], rows[:, :, 1::2])

    def double(self, planes: Floats) -> Floats:
        return planes.repeat(2, axis=2).repeat(2, axis=1)
