"""Texts on Explore: what the first screen says and offers, and that nothing is fetched unasked."""

from collections import OrderedDict
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from ltmr_core import cluster
from ltmr_core.models import embeddings, loading
from ltmr_core.models.catalogue import ENGLISH, MULTILINGUAL
from ltmr_core.models.sentences import load_encoder
from ltmr_core.readers.options import File
from pages.components import progress
from pages.components.router import PAGES_FOLDER

TEXTS = [
    f"{who} {what} {when}"
    for who, whats in (
        ("My dog", ("barks at the postman", "chews a bone", "needs a walk")),
        ("The bank", ("refused my loan", "raised its interest", "charged a fee")),
    )
    for what in whats
    for when in ("today", "again", "once more")
]


def table(texts):
    minutes = np.random.default_rng(0).integers(1, 90, len(texts))
    return pd.DataFrame({"message": texts, "minutes": minutes}).to_csv(index=False).encode()


def start(opened):
    app = AppTest.from_file(PAGES_FOLDER.parent / "app.py", default_timeout=120)
    app.session_state["opened"] = "table", opened
    assert not app.run().exception
    return app


def press(app, label):
    assert not next(b for b in app.button if label in b.label).click().run().exception
    return app


def used(app):
    read = app.session_state["workspace"].study.whole_dataset
    return [(*step.columns, step.text.rpartition(" ")[2]) for step in read.treatments]


def search(app, query):
    app.session_state["view"] = "rows"
    box = next(box for box in app.run().text_input if box.key != "stop-words")
    assert not box.input(query).run().exception
    return app.dataframe[0].value


@pytest.fixture
def fetched(monkeypatch):
    """No model is here until it has been fetched."""
    load_encoder(ENGLISH)
    names, find = [], loading._cached_folder
    monkeypatch.setattr(embeddings, "_remembered", OrderedDict())
    monkeypatch.setattr(loading, "_cached_folder", lambda m: find(m) if m.name in names else None)
    monkeypatch.setattr(loading, "download", None)
    monkeypatch.setattr(progress, "download", lambda model: names.append(model.name))
    return names


def test_one_click_switches_between_words_meaning_and_the_other_columns(fetched):
    app = start(File("tickets.csv", table(TEXTS)))
    assert any("words of" in text.value and "not by" in text.value for text in app.markdown)
    assert used(press(app, "Use the other columns"))[0][0] == "minutes"
    assert used(press(app, "Use the texts")) == [("message", "words")] and not fetched
    assert not len(search(app, "puppy"))
    assert used(press(app, "MiniLM, 91 MB")) == [("message", ENGLISH.short_name)]
    assert fetched == [ENGLISH.name]
    found = search(app, "puppy")
    assert len(found) and found["message"].str.contains("dog").all()
    assert used(press(app, "Use the other columns"))[0][0] == "minutes"


def test_other_languages_are_offered_the_multilingual_model(fetched):
    texts = [f"Meine Karte ist nicht da und ich warte seit {n} Tagen" for n in range(9)]
    texts += [f"Das Paket mit der Nummer {n} ist kaputt" for n in range(9)]
    labels = [button.label for button in start(File("de.csv", table(texts))).button]
    assert f"Cluster by meaning (downloads {MULTILINGUAL.title}, 480 MB)" in labels


def test_texts_with_no_word_in_common_are_offered_their_meaning(fetched):
    lines = "My puppy barks at night\nInterest rates rose again\nOur terrier needs a walk"
    app = start(File("lines.txt", lines.encode()))
    assert app.error and not press(app, "Cluster by meaning").error


@pytest.mark.parametrize("model", [None, "somebody/something"])
def test_opening_a_file_downloads_nothing(fetched, model):
    app = start(File("other.csv", table(TEXTS)))
    workspace = app.session_state["workspace"]
    embedded = workspace.study.with_settings(embed=True, model=model)
    app.session_state["workspace"] = workspace.commit(embedded)
    app.run()
    assert ("get-model" in [button.key for button in app.button]) == (model is None)
    assert used(press(app, "without a model")) == [("message", "words")] and not fetched


def test_a_project_shows_without_the_model_and_asks_for_it_to_search(request):
    project = replace(cluster(TEXTS, embed=True).to_project(), name="kept")
    fetched = request.getfixturevalue("fetched")
    app = start(project)
    assert len(search(app, "bone")) == 3 and not len(search(app, "a loan for my home"))
    assert len(press(app, "Search by meaning").dataframe[0].value) and fetched == [ENGLISH.name]


def test_stop_words_are_typed_in_and_describe_nothing():
    app = start(File("tickets.csv", table(TEXTS)))
    assert "dog" in " ".join(app.session_state["workspace"].study.result.names)
    assert not app.text_input("stop-words").input("dog, bank").run().exception
    study = app.session_state["workspace"].study
    assert study.options.stop_words == ("dog", "bank") and "dog" not in " ".join(study.result.names)
