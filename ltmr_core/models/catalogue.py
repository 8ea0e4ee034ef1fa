"""The models that we know by name, each pinned to the revision that was tested."""

import re
from dataclasses import dataclass
from pathlib import Path

from ltmr_core.errors import InputError

WEIGHTS = "model.safetensors"
_TEXT_FILES = (
    "config.json",
    "modules.json",
    "sentence_bert_config.json",
    "1_Pooling/config.json",
    "tokenizer.json",
    WEIGHTS,
)
# Where a model may keep its length and its prompts. Those that we know by name need neither.
FURTHER_TEXT_FILES = ("tokenizer_config.json", "config_sentence_transformers.json")
_HUB_NAME = re.compile(r"(\w[\w.-]*/)?\w[\w.-]*")


@dataclass(frozen=True)
class Model:
    name: str  # on Hugging Face, or a folder
    files: tuple[str, ...]
    revision: str | None = None  # None is the newest
    checksum: str | None = None  # SHA-256 of the weights
    megabytes: int | None = None
    title: str = ""  # for a button
    is_folder: bool = False

    @property
    def optional_files(self) -> tuple[str, ...]:
        return FURTHER_TEXT_FILES if self.files == _TEXT_FILES and not self.revision else ()

    @property
    def short_name(self) -> str:
        return Path(self.name).name

    @property
    def download(self) -> str:
        """What fetching it means, for the user to agree to."""
        size = f" ({self.megabytes} MB, Apache 2.0 licence)" if self.megabytes else ""
        return f"{self.name}{size} from huggingface.co"


VISION = Model(
    "facebook/dinov2-small",
    (WEIGHTS,),
    "ed25f3a31f01632728cabb09d1542f84ab7b0056",
    "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1",
    88,
    "DINOv2",
)
ENGLISH = Model(
    "sentence-transformers/all-MiniLM-L6-v2",
    _TEXT_FILES,
    "1110a243fdf4706b3f48f1d95db1a4f5529b4d41",
    "53aa51172d142c89d9012cce15ae4d6cc0ca6895895114379cacb4fab128d9db",
    91,
    "MiniLM",
)
MULTILINGUAL = Model(
    "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2",
    _TEXT_FILES,
    "e8f8c211226b894fcb81acc59f3b34ba3efd5f42",
    "eaa086f0ffee582aeb45b36e34cdd1fe2d6de2bef61f8a559a1bbc9bd955917b",
    480,
    "multilingual MiniLM",
)


def text_model(name: str | None) -> Model:
    """A folder, or a name on Hugging Face, where `sentence-transformers/` may be left out."""
    return _named(name, _TEXT_FILES, "sentence-transformers") if name else ENGLISH


def vision_model(name: str | None) -> Model:
    return _named(name, VISION.files, "facebook") if name else VISION


def _named(name: str, files: tuple[str, ...], publisher: str) -> Model:
    if Path(name).expanduser().is_dir() or not _HUB_NAME.fullmatch(name):
        return Model(name, files, is_folder=True)
    name = name if "/" in name else f"{publisher}/{name}"
    known = {model.name: model for model in (VISION, ENGLISH, MULTILINGUAL)}.get(name)
    if known and known.files != files:
        wanted = "pictures" if files == VISION.files else "texts"
        raise InputError(f"{name} is not a model for {wanted}. Leave the model out, or name one.")
    return known or Model(name, files)
