"""Sentence embeddings (Reimers and Gurevych, 2019): BERT or MPNet, then the mean of the tokens."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ltmr_core.arrays import Floats, Ints
from ltmr_core.errors import InputError
from ltmr_core.models.catalogue import FURTHER_TEXT_FILES, Model
from ltmr_core.models.layers import attention, feed_forward, layer_norm, linear
from ltmr_core.models.loading import DamagedModel, Weights, load, read_weights
from ltmr_core.progress import report
from ltmr_core.threads import in_parallel

_BATCH_TOKENS = 768
_STAGE = "Reading the texts for their meaning"
# What each architecture calls its queries, keys, values, output, and the norm after them.
_ATTENTION = {
    "bert": ("self.query", "self.key", "self.value", "output.dense", "output.LayerNorm"),
    "mpnet": ("attn.q", "attn.k", "attn.v", "attn.o", "LayerNorm"),
}


@dataclass(frozen=True, eq=False)
class SentenceEncoder:
    tokenize: Callable[[str], Any]
    weights: Weights
    config: dict[str, Any]  # the model's config.json
    longest: int  # tokens that it was trained to read at once
    pools_by_mean: bool  # or else takes the first token
    lowers_case: bool

    def embed_each(self, texts: Sequence[str]) -> Iterator[tuple[int, Floats]]:
        """Each text's position and unit vector, as they are finished.

        A long text is split, and gets the mean of its pieces, weighted by their length.
        """
        by_length, n_waiting = defaultdict(list), [0] * len(texts)
        for place, text in enumerate(texts):
            if not place % 1000:
                report(_STAGE, 0.0)
            for piece in self._pieces(text):
                by_length[len(piece)].append((place, piece))
                n_waiting[place] += 1
        batches = [
            pieces[start : start + size]
            for length, pieces in by_length.items()
            for size in [max(1, _BATCH_TOKENS // length)]
            for start in range(0, len(pieces), size)
        ]
        token_ids = [np.array([piece for _, piece in batch]) for batch in batches]
        sums: dict[int, Floats] = {}
        for index, vectors in enumerate(in_parallel(self._pooled, token_ids, _STAGE)):
            for (place, piece), vector in zip(batches[index], vectors, strict=True):
                sums[place] = sums.get(place, 0) + len(piece) * vector
                n_waiting[place] -= 1
                if not n_waiting[place]:
                    total = sums.pop(place)
                    yield place, total / np.linalg.norm(total)

    def _pieces(self, text: str) -> list[Ints]:
        """Token ids in equal pieces that the model can read, each between its two markers."""
        text = text.strip().lower() if self.lowers_case else text.strip()
        ids = np.array(self.tokenize(text).ids, np.int32)
        if len(ids) <= self.longest:
            return [ids]
        n_pieces = -(-(len(ids) - 2) // (self.longest - 2))
        return [np.r_[ids[0], piece, ids[-1]] for piece in np.array_split(ids[1:-1], n_pieces)]

    def _pooled(self, ids: Ints) -> Floats:
        weights, length = self.weights, ids.shape[1]
        tokens, bias = weights["embeddings.word_embeddings.weight"][ids], None
        positions = weights["embeddings.position_embeddings.weight"]
        if self.config["model_type"] == "mpnet":
            tokens += positions[2 : length + 2]  # it counts on from its padding token
            bias = weights["encoder.relative_attention_bias.weight"].T[:, _buckets(length)]
        else:
            tokens += positions[:length] + weights["embeddings.token_type_embeddings.weight"][0]
        tokens = self._norm(tokens.reshape(ids.size, -1), "embeddings.LayerNorm")
        for index in range(self.config["num_hidden_layers"]):
            tokens = self._layer(tokens, length, bias, f"encoder.layer.{index}")
        states = tokens.reshape(*ids.shape, -1)
        return states.mean(axis=1) if self.pools_by_mean else states[:, 0]

    def _layer(self, tokens: Floats, length: int, bias: Floats | None, name: str) -> Floats:
        *parts, output, norm = (
            f"{name}.attention.{part}" for part in _ATTENTION[self.config["model_type"]]
        )
        queries, keys, values = (linear(tokens, self.weights, part) for part in parts)
        heads = attention(queries, keys, values, self.config["num_attention_heads"], length, bias)
        tokens += linear(heads, self.weights, output)
        tokens = self._norm(tokens, norm)
        tokens += feed_forward(
            tokens, self.weights, f"{name}.intermediate.dense", f"{name}.output.dense"
        )
        return self._norm(tokens, f"{name}.output.LayerNorm")

    def _norm(self, tokens: Floats, name: str) -> Floats:
        return layer_norm(tokens, self.weights, name, self.config["layer_norm_eps"])


def load_encoder(model: Model) -> SentenceEncoder:
    return load(model, _read)


def _read(model: Model, folder: Path) -> SentenceEncoder:
    report(f"Loading {model.short_name}")
    try:
        config, modules, reading, pooling = (
            json.loads((folder / name).read_bytes()) for name in model.files[:4]
        )
        tokenizing, usage = (_optional(folder / name) for name in FURTHER_TEXT_FILES)
        _check_design(model, config, modules, pooling, usage)
        encoder = SentenceEncoder(
            _tokenizer(folder / "tokenizer.json"),
            read_weights(model, folder),
            config,
            _longest(reading, tokenizing, config),
            _pooling_mode(pooling) == "mean",
            reading.get("do_lower_case", False),
        )
        encoder._pooled(encoder._pieces("a")[0][None])  # fails if the files do not fit together
    except (InputError, DamagedModel, MemoryError):
        raise
    except Exception as error:  # the tokenizer's errors have no narrower type
        raise DamagedModel(f"A file in {folder}") from error
    return encoder


def _tokenizer(path: Path) -> Callable[[str], Any]:
    """Neither padding nor cutting. Version 0 is served too, since `transformers` insists on it."""
    tokenizer = import_module("tokenizers").Tokenizer.from_file(str(path))
    if hasattr(tokenizer, "compile"):
        return partial(tokenizer.compile().encode, padding=None, truncation=None)
    tokenizer.no_padding()
    tokenizer.no_truncation()
    return tokenizer.encode


def _check_design(model: Model, config: Any, modules: Any, pooling: Any, usage: Any) -> None:
    """What is not computed here is refused, since the vectors would be wrong in silence."""
    steps = {module["type"].rpartition(".")[2] for module in modules}
    if (usage.get("prompts") or {}).get(usage.get("default_prompt_name")):
        why = "puts a prompt before every text"
    elif usage.get("truncate_dim"):
        why = "cuts its embeddings short"
    elif (
        config["model_type"] not in _ATTENTION
        or config["hidden_act"] != "gelu"
        or config.get("position_embedding_type", "absolute") != "absolute"
        or config.get("is_decoder")
        or not steps <= {"Transformer", "Pooling", "Normalize"}
        or _pooling_mode(pooling) not in ("mean", "cls")
    ):
        why = "is not a plain sentence-transformers model built on BERT, MiniLM or MPNet"
    else:
        return
    raise InputError(
        f"{model.name} {why}, and so cannot be run here. Choose another, such as "
        "all-MiniLM-L12-v2, or embed the texts yourself and cluster the array."
    )


def _optional(path: Path) -> dict[str, Any]:
    return json.loads(path.read_bytes()) if path.is_file() else {}


def _pooling_mode(pooling: dict[str, Any]) -> str:
    """Older files have a flag for each mode, such as `pooling_mode_mean_tokens`."""
    flags = [name for name, on in pooling.items() if name.startswith("pooling_mode_") and on]
    return pooling.get("pooling_mode") or "+".join(name.split("_")[2] for name in flags)


def _longest(reading: dict[str, Any], tokenizing: dict[str, Any], config: dict[str, Any]) -> int:
    """Newer versions of sentence-transformers save this with the tokenizer."""
    n_positions = config["max_position_embeddings"] - 2 * (config["model_type"] == "mpnet")
    longest = reading.get("max_seq_length") or tokenizing.get("model_max_length")
    return min(longest or n_positions, n_positions)


def _buckets(length: int) -> Ints:
    """MPNet's class for each distance between two tokens: exact up to 8, then logarithmic."""
    ahead = np.arange(length) - np.arange(length)[:, None]
    gap = np.abs(ahead)
    far = 8 + (2 * np.log2(np.maximum(gap, 8) / 8)).astype(int)
    return np.where(gap < 8, gap, np.minimum(far, 15)) + 16 * (ahead > 0)
