"""Find, fetch and load the vision model that the `objects` similarity needs."""

import logging
import os
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from ltmr_core.errors import InputError
from ltmr_core.images.transformer import N_LAYERS, PATCH, WIDTH, Weights
from ltmr_core.progress import report

MODEL, MODEL_FILE = "facebook/dinov2-small", "model.safetensors"
DOWNLOAD = f"{MODEL} (88 MB, Apache 2.0 licence) from huggingface.co"
FOLDER_VARIABLE = "LTMR_MODEL_FOLDER"
_BY_HAND = f"name a folder that holds its {MODEL_FILE} in the variable {FOLDER_VARIABLE}"


def check_installed() -> None:
    if not all(map(find_spec, ("huggingface_hub", "safetensors"))):
        raise InputError(
            "The objects similarity needs two small packages. In the project's folder, run "
            'pip install ".[objects]". The other similarities work without them.'
        )


def find_model() -> Path | None:
    """The model's file if it is on this machine. Nothing is asked of the network."""
    check_installed()
    if folder := os.environ.get(FOLDER_VARIABLE):
        path = Path(folder).expanduser() / MODEL_FILE
        if not path.is_file():
            raise InputError(
                f"{FOLDER_VARIABLE} names {folder}, which holds no {MODEL_FILE}. "
                f"Copy that file of {MODEL} there, or unset the variable."
            )
        return path
    from huggingface_hub import try_to_load_from_cache

    kept = try_to_load_from_cache(MODEL, MODEL_FILE)
    return Path(kept) if isinstance(kept, str) else None


def download_model() -> Path:
    """Fetch the file into Hugging Face's cache, where `find_model` then finds it."""
    check_installed()
    from huggingface_hub import hf_hub_download

    logging.getLogger(__name__).warning("Downloading %s. This happens once.", DOWNLOAD)
    report(f"Downloading {MODEL}")
    try:
        return Path(hf_hub_download(MODEL, MODEL_FILE))
    except Exception as error:  # the hub, its HTTP client and the disk each have their own
        raise InputError(
            f"{MODEL} could not be downloaded ({type(error).__name__}). "
            f"Check the connection and the free space, or {_BY_HAND}."
        ) from error


def load_model() -> Weights:
    return _read(find_model() or download_model())


@lru_cache(maxsize=1)
def _read(path: Path) -> Weights:
    from safetensors.numpy import load_file

    refusal = InputError(f"{path} is damaged, or is not {MODEL}. Delete it and fetch it again.")
    try:
        weights = load_file(path)
    except Exception as error:
        raise refusal from error
    first = weights.get("embeddings.patch_embeddings.projection.weight")
    has_every_layer = f"encoder.layer.{N_LAYERS - 1}.mlp.fc2.weight" in weights
    if first is None or first.shape != (WIDTH, 3, PATCH, PATCH) or not has_every_layer:
        raise refusal
    return {name: array.astype(np.float32, copy=False) for name, array in weights.items()}
