"""Find a model on this machine, or fetch it, and read it. One way for every model."""

import io
import logging
import os
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import lru_cache, partial
from pathlib import Path
from threading import Event, Thread
from typing import Any, TypeVar

import numpy as np

from ltmr_core.arrays import Floats
from ltmr_core.errors import InputError
from ltmr_core.files import file_digest
from ltmr_core.models.catalogue import VISION, WEIGHTS, Model
from ltmr_core.progress import report

FOLDER_VARIABLE = "LTMR_MODEL_FOLDER"
_POLL_SECONDS = 0.2
_may_download = ContextVar("may_download", default=True)

_STORED_TYPES = {"F32": "<f4", "F16": "<f2", "F64": "<f8", "BF16": "<u2", "I64": "<i8"}

Weights = Mapping[str, Floats]
Loaded = TypeVar("Loaded")


class DamagedModel(Exception):
    """A model's file cannot be read, or is not what was published."""


class ModelNeeded(InputError):
    """The work needs a model that is not here, and nobody has agreed to its download."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.model = model

    def __str__(self) -> str:
        return (
            f"This needs a model that is not on this machine: {self.model.download}. "
            "To download it, add --embed or embed=True."
        )


@contextmanager
def without_downloads() -> Iterator[None]:
    """Inside, a model that is not here raises `ModelNeeded`, so that the user can be asked."""
    token = _may_download.set(False)
    try:
        yield
    finally:
        _may_download.reset(token)


def load(model: Model, read: Callable[[Model, Path], Loaded]) -> Loaded:
    """`read` of the model's folder. A download that proves damaged is fetched again, once."""
    own = _own_folder(model)
    folder = own or _cached_folder(model)
    if not (folder or _may_download.get()):
        raise ModelNeeded(model)
    try:
        return _read(read, model, folder or download(model))
    except DamagedModel as damage:
        if own:
            raise InputError(
                f"{damage} is damaged, or is not {model.short_name}. Copy it there again."
            ) from damage
    try:
        return _read(read, model, download(model, again=True))
    except DamagedModel as damage:
        raise InputError(
            f"{damage} was downloaded twice, and cannot be read. {_by_hand(model)}"
        ) from damage


def weights_digest(model: Model) -> str:
    """Tells this model from any other that has its name."""
    return load(model, _sound_digest)


def is_at_hand(model: Model) -> bool:
    """Whether it can be loaded with no download. Nothing is asked of the network."""
    return bool(_own_folder(model) or _cached_folder(model))


def read_weights(model: Model, folder: Path) -> Weights:
    """From the bytes, since safetensors' loader for NumPy cannot read bfloat16."""
    from safetensors import SafetensorError, deserialize

    _read(_sound_digest, model, folder)
    try:
        tensors = deserialize((folder / WEIGHTS).read_bytes())
    except SafetensorError as error:
        raise DamagedModel(folder / WEIGHTS) from error
    weights = {}
    for name, tensor in tensors:
        if (stored := tensor["dtype"]) not in _STORED_TYPES:
            raise InputError(
                f"{model.name} has weights of the type {stored}, which cannot be run here. "
                "Choose a model that is not quantised."
            )
        values = np.frombuffer(tensor["data"], _STORED_TYPES[stored]).reshape(tensor["shape"])
        if stored == "BF16":  # the upper half of a float32
            values = (values.astype(np.uint32) << 16).view(np.float32)
        weights[name] = values.astype(np.float32, copy=False)
    return weights


def _read(read: Callable[[Model, Path], Loaded], model: Model, folder: Path) -> Loaded:
    """A model is read again only once one of its files has changed."""
    files = (folder / name for name in (*model.files, *model.optional_files))
    return _read_once(read, model, folder, tuple(map(_stamp, files)))


@lru_cache(maxsize=8)  # four models, and their digests
def _read_once(read: Callable[[Model, Path], Any], model: Model, folder: Path, _: object) -> Any:
    return read(model, folder)


def _sound_digest(model: Model, folder: Path) -> str:
    try:
        digest = file_digest(path := folder / WEIGHTS)
    except OSError as error:
        raise DamagedModel(folder / WEIGHTS) from error
    # A user's own folder may hold weights that they have tuned.
    if folder.name == model.revision and digest != model.checksum:
        raise DamagedModel(path)
    return digest


def _stamp(path: Path) -> tuple[int, ...]:
    status = path.stat() if path.exists() else None
    return (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns) if status else ()


def download(model: Model, *, again: bool = False) -> Path:
    """Fetch the files into Hugging Face's cache. It reports progress, and so can be abandoned."""
    from huggingface_hub import constants, hf_hub_download
    from huggingface_hub.errors import RemoteEntryNotFoundError
    from tqdm import tqdm

    why = "The copy here is damaged." if again else "This happens once."
    logging.getLogger(__name__).warning("Downloading %s. %s", model.download, why)
    abandoned, fetched, received = Event(), Future[Path](), 0

    class Counter(tqdm):
        def __init__(self, *arguments: Any, **options: Any) -> None:
            super().__init__(file=io.StringIO(), total=options.get("total"))
            self.update(0)

        def update(self, n: float | None = 1) -> None:
            nonlocal received
            received += int(n or 0)
            if abandoned.is_set():
                raise InterruptedError

    def fetch() -> None:
        get = partial(
            hf_hub_download, revision=model.revision, force_download=again, tqdm_class=Counter
        )
        try:
            for name in model.optional_files:
                with suppress(RemoteEntryNotFoundError):
                    get(model.name, name)
            paths = {name: get(model.name, name) for name in model.files}
            fetched.set_result(Path(paths[WEIGHTS]).parent)
        except Exception as error:  # the hub, its HTTP client and the disk each have their own
            fetched.set_exception(error)

    report(stage := f"Downloading {model.short_name}", 0.0)
    # The hub's usual transport, Xet, cannot be stopped from a progress bar, and counts bytes twice.
    was_off, constants.HF_HUB_DISABLE_XET = constants.HF_HUB_DISABLE_XET, True
    try:
        Thread(target=fetch, daemon=True).start()  # a stalled connection must not hold up Cancel
        while wait([fetched], _POLL_SECONDS).not_done:
            report(stage, min(received / model.megabytes / 1e6, 1) if model.megabytes else None)
    finally:
        abandoned.set()
        constants.HF_HUB_DISABLE_XET = was_off
    if error := fetched.exception():
        check = "the connection and the free space" if model.revision else "the name and connection"
        raise InputError(
            f"{model.name} could not be downloaded ({type(error).__name__}). "
            f"Check {check}. {_by_hand(model)}"
        ) from error
    return fetched.result()


def _by_hand(model: Model) -> str:
    return (
        f"Or copy its {', '.join(model.files)} into FOLDER/{model.short_name}, "
        f"and name FOLDER in the variable {FOLDER_VARIABLE}."
    )


def _own_folder(model: Model) -> Path | None:
    """The folder that the user named: as the model, or in the variable.

    The variable's folder holds a folder for each model, by its short name, or else DINOv2's file.
    """
    if model.is_folder:
        folder = Path(model.name).expanduser()
        if missing := _missing(model, folder):
            raise InputError(
                f"The folder {model.name} holds no {missing}. "
                "Name a folder with the model's files, or a model on Hugging Face."
            )
        return folder
    if not (named := os.environ.get(FOLDER_VARIABLE)):
        return None
    root = Path(named).expanduser()
    if not _missing(model, root / model.short_name):
        return root / model.short_name
    if model == VISION and not _missing(model, root):
        return root
    if (root / WEIGHTS).is_file() or any(root.glob(f"*/{WEIGHTS}")):
        return None  # it holds another model
    raise InputError(
        f"{FOLDER_VARIABLE} names {named}, which holds no {WEIGHTS}. "
        f"Copy {model.name} into its subfolder {model.short_name}, or unset the variable."
    )


def _missing(model: Model, folder: Path) -> str | None:
    return next((name for name in reversed(model.files) if not (folder / name).is_file()), None)


def _cached_folder(model: Model) -> Path | None:
    from huggingface_hub import try_to_load_from_cache

    cached = partial(try_to_load_from_cache, model.name, revision=model.revision)
    # The cache also knows which files a model does not have. None is a file never asked for.
    is_whole = all(cached(name) is not None for name in model.optional_files)
    kept = cached(WEIGHTS)
    if is_whole and isinstance(kept, str) and not _missing(model, Path(kept).parent):
        return Path(kept).parent
    return None
