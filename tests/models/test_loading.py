"""Finding, fetching and mending a model. The first run downloads the real ones."""

import json
import shutil

import numpy as np
import pytest
from safetensors.numpy import load_file, save_file

from ltmr_core import InputError
from ltmr_core.features.stored import from_record, to_record
from ltmr_core.features.texts import embed_texts
from ltmr_core.models.catalogue import ENGLISH, VISION, WEIGHTS, text_model, vision_model
from ltmr_core.models.embeddings import Embeddings
from ltmr_core.models.loading import FOLDER_VARIABLE, is_at_hand, load, read_weights
from ltmr_core.models.sentences import load_encoder
from ltmr_core.models.vision import load_vision


def folder_of(model):
    return load(model, lambda _, folder: folder)


def use_hub(monkeypatch, fetch):
    monkeypatch.setattr("huggingface_hub.hf_hub_download", fetch)


def test_a_folder_serves_in_place_of_the_hub(monkeypatch, tmp_path):
    real, sentences = folder_of(VISION), folder_of(ENGLISH)
    use_hub(monkeypatch, None)
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    with pytest.raises(InputError, match=f"holds no {WEIGHTS}"):
        load_vision()
    save_file({"another": np.zeros(3)}, tmp_path / WEIGHTS)
    with pytest.raises(InputError, match="is not dinov2-small"):
        load_vision()
    (tmp_path / "dinov2-small").symlink_to(real)
    assert folder_of(VISION) == tmp_path / "dinov2-small"
    assert folder_of(text_model(str(sentences))) == sentences


def test_a_model_is_named_in_short_or_in_full(tmp_path):
    assert text_model("all-MiniLM-L6-v2") == text_model(ENGLISH.name) == text_model(None)
    with pytest.raises(InputError, match="not a model for pictures"):
        vision_model(ENGLISH.name)
    with pytest.raises(InputError, match="holds no"):
        load_encoder(text_model(str(tmp_path)))


def test_a_model_of_another_design_is_refused(tmp_path):
    shutil.copytree(folder_of(ENGLISH), tmp_path / "other", ignore=lambda *_: [WEIGHTS])
    (tmp_path / "other" / WEIGHTS).touch()
    config = tmp_path / "other" / "config.json"
    config.write_text(config.read_text().replace('"bert"', '"t5"'))
    with pytest.raises(InputError, match="cannot be run here"):
        load_encoder(text_model(str(tmp_path / "other")))


def test_a_damaged_download_is_fetched_again(monkeypatch, tmp_path):
    """One changed byte leaves the file readable, so only the checksum can tell."""
    real, kept = folder_of(VISION) / WEIGHTS, tmp_path / VISION.revision / WEIGHTS
    kept.parent.mkdir()
    kept.write_bytes(real.read_bytes()[:-1] + b"\x01")
    asked = []

    def fetch(name, file, *, revision, force_download, **_):
        asked.append((name, revision, force_download))
        return shutil.copy(real, kept)

    monkeypatch.setattr("huggingface_hub.try_to_load_from_cache", lambda *_, **__: str(kept))
    use_hub(monkeypatch, fetch)
    assert is_at_hand(VISION) and "layernorm.bias" in load_vision()
    assert asked == [(VISION.name, VISION.revision, True)]


def copy_of(model, folder, change=None, **files):
    """With other weights, or further JSON files."""
    shutil.copytree(folder_of(model), folder, dirs_exist_ok=True)
    if change:
        save_file(change(load_file(folder / WEIGHTS)), folder / WEIGHTS)
    for name, content in files.items():
        (folder / f"{name}.json").write_text(json.dumps(content))
    return str(folder)


def test_steps_that_are_not_computed_are_refused(tmp_path):
    registers = {"embeddings.register_tokens": np.zeros((1, 4, 384), np.float32)}
    with pytest.raises(InputError, match="registers"):
        load_vision(vision_model(copy_of(VISION, tmp_path / "a", lambda old: old | registers)))
    usage = {"prompts": {"query": "query: "}, "default_prompt_name": None}
    load_encoder(text_model(copy_of(ENGLISH, tmp_path / "b", config_sentence_transformers=usage)))
    usage["default_prompt_name"] = "query"
    with pytest.raises(InputError, match="puts a prompt"):
        load_encoder(
            text_model(copy_of(ENGLISH, tmp_path / "b", config_sentence_transformers=usage))
        )


def test_bfloat16_is_read(tmp_path):
    header = json.dumps({"w": {"dtype": "BF16", "shape": [3], "data_offsets": [0, 6]}}).encode()
    one_minus_two_and_pi = bytes.fromhex("803f 00c0 4940")
    (tmp_path / WEIGHTS).write_bytes(
        len(header).to_bytes(8, "little") + header + one_minus_two_and_pi
    )
    assert read_weights(VISION, tmp_path)["w"].tolist() == [1, -2, 3.140625]


@pytest.mark.parametrize("has_digest", [True, False])
def test_a_replaced_model_does_not_embed_beside_the_earlier_one(tmp_path, has_digest):
    model, texts = text_model(copy_of(ENGLISH, tmp_path)), ["a lost card", "a new loan"]
    fitted = embed_texts(texts, model)
    if not has_digest:  # as in a project of version 2
        fitted = embed_texts(texts, model, Embeddings(fitted.keys, fitted.vectors))
    fitted = from_record(to_record(fitted), Embeddings)
    before = embed_texts(["a stolen card"], model, fitted).vectors
    name = "embeddings.word_embeddings.weight"
    copy_of(ENGLISH, tmp_path, lambda old: old | {name: old[name][::-1].copy()})
    with pytest.raises(InputError, match="from another model"):
        embed_texts(["a stolen card"], model, fitted)
    assert np.array_equal(embed_texts(texts, model, fitted).vectors, fitted.vectors)
    assert not np.allclose(embed_texts(["a stolen card"], model).vectors, before, atol=0.01)
