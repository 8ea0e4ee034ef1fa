"""Texts, by their words and by their meaning."""

import pickle

import numpy as np
import pandas as pd
import pytest

from ltmr_core import InputError, LTMRounding
from ltmr_core.features.new_rows import read_new_rows
from ltmr_core.features.preparation import prepare_new
from ltmr_core.features.words import is_english, split_words
from ltmr_core.io import ReadOptions, read_data, read_file
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.models.sentences import SentenceEncoder

AUTO = ReadOptions(scale="auto")
LANGUAGES = {
    "English": (
        "the my is please again with",
        "invoice refund charged payment tax billing receipt price",
        "password login account locked reset username access token",
        "parcel delivery courier tracking late address package shipped",
    ),
    "Russian": (
        "и не на мой что это",
        "счёт возврат оплата налог деньги квитанция цена платёж",
        "пароль логин аккаунт доступ сброс вход ключ профиль",
        "посылка доставка курьер адрес склад пакет отправка почта",
    ),
    "Hindi": (
        "है मेरा और नहीं का में",
        "भुगतान पैसा बिल रसीद कीमत वापसी शुल्क रुपये",
        "पासवर्ड खाता लॉगिन ताला पहुंच कुंजी नाम पहचान",
        "पार्सल डिलीवरी कूरियर पता देरी डाक डिब्बा भेजा",
    ),
}
TOPIC = np.arange(150) % 3
# No two of these share a telling word.
PETS = ["My puppy barks at night", "The dog chewed a bone", "Our terrier needs a walk"]
MONEY = ["Interest rates rose again", "The bank refused my loan", "Mortgages cost more now"]


def messages(language="English"):
    rng = np.random.default_rng(0)
    filler, *topics = (words.split() for words in LANGUAGES[language])
    chosen = ([*rng.choice(topics[t], rng.integers(4, 8)), *rng.choice(filler, 3)] for t in TOPIC)
    return [" ".join(rng.permutation(words)) + "." for words in chosen]


def csv(**columns):
    return pd.DataFrame(columns).to_csv(index=False).encode()


def tickets():
    minutes = np.random.default_rng(1).integers(1, 90, len(TOPIC))
    return csv(id=range(len(TOPIC)), message=messages(), minutes=minutes)


def used(dataset):
    return [name for treatment in dataset.treatments for name in treatment.columns]


@pytest.mark.parametrize("language", LANGUAGES)
def test_words_give_the_subjects_in_any_language(language):
    dataset = read_data("\n".join(messages(language)).encode(), "lines.txt")
    assert dataset.frame["text"].tolist() == messages(language)
    assert adjusted_rand_index(TOPIC, LTMRounding().fit_predict(dataset.values)) > 0.95
    assert is_english(messages(language)) == (language == "English")


def test_words_keep_their_marks_and_unspaced_scripts_give_pairs():
    words, rows = split_words(["Don't, Café-Bar!", "भुगतान नहीं", "信用卡"])
    assert words.tolist() == ["don", "café", "bar", "भुगतान", "नहीं", "信用", "用卡"]
    assert rows.tolist() == [0, 0, 0, 1, 1, 2, 2]


@pytest.mark.parametrize(
    ("content", "cells"),
    [
        ("Hello, my card is lost\nWell, where is it now\nYes, I paid it twice", None),
        ('"Quoted" at the start of it\nIt costs 1,000 pounds; too much\nA last line, "so"', None),
        ("我的卡还没有到。\n我想更改密码\n包裹在哪里", None),
        ('text\n"One, with a\n""break"" in it"\n\nAnd then a second one', 2),
    ],
)
def test_a_line_is_one_text_whatever_its_punctuation(content, cells):
    expected = ['One, with a\n"break" in it', "And then a second one"]
    found = read_file(content.encode()).frame["text"].tolist()
    assert found == (expected if cells else content.split("\n"))


@pytest.mark.parametrize(
    "content",
    [
        "text,label\nmy card is lost again today,a\nwhere is the parcel that I ordered,b",
        "subject, body\nlost card, it fell down a drain\nlate parcel, it has not come at all",
        "red small round sweet\nblue large round sour\nred large flat sour",
        "ann bob\nbob cat\ncat ann",
    ],
)
def test_a_table_of_words_stays_a_table(content):
    assert len(read_file(content.encode()).columns) > 1


def test_sentences_win_over_a_few_columns_and_either_can_be_chosen():
    dataset = read_data(tickets(), options=AUTO)
    assert used(dataset) == ["message"] and "'minutes'" in dataset.remarks[0]
    others = read_data(tickets(), options=ReadOptions(scale="auto", exclude="message"))
    assert (
        used(others) == ["minutes"] == used(read_data(tickets(), options=ReadOptions(scale="none")))
    )
    both = read_data(tickets(), options=ReadOptions(scale="auto", columns=("message", "minutes")))
    assert used(both) == ["message", "minutes"]
    assert np.isclose(both.values[:, :-1].var(axis=0).sum(), both.values[:, -1].var(), rtol=1e-3)


def test_an_occasional_comment_is_clustered_only_if_nothing_else_is_offered():
    comments = [text if row % 4 == 0 else None for row, text in enumerate(messages())]
    assert read_data(csv(id=range(150), comment=comments), options=AUTO).usable.sum() == 38
    content = csv(comment=comments, minutes=np.random.default_rng(1).integers(1, 90, 150))
    assert used(read_data(content, options=AUTO)) == ["minutes"]
    assert used(read_data(content, options=ReadOptions(columns="comment"))) == ["comment"]


def test_measurements_win_over_notes_on_them():
    x, y = np.random.default_rng(0).normal(5 * TOPIC, 1, (2, len(TOPIC)))
    dataset = read_data(csv(x=x, y=y, notes=messages()), options=AUTO)
    assert used(dataset) == ["x", "y"] and "--columns notes" in dataset.remarks[-1]


@pytest.mark.parametrize("new", ["{}\n{}", "message,x\n{},1\n{},2"])
def test_new_texts_are_placed_as_the_fitted_ones_were(new):
    dataset = read_data(tickets(), options=AUTO)
    preparation = pickle.loads(pickle.dumps(dataset.preparation))
    content = new.format(messages()[4], "Zebras graze beside quiet rivers").encode()
    rows = prepare_new(read_new_rows(content, "", preparation), preparation)
    assert rows.usable.tolist() == [True, False]
    assert np.array_equal(rows.values[0], dataset.values[4])


def test_meaning_joins_texts_that_share_no_word_and_is_computed_once(monkeypatch):
    content = csv(id=range(7), text=[*PETS, *MONEY, ""])
    with pytest.raises(InputError, match="--embed"):
        read_data(content, options=AUTO)
    dataset = read_data(content, options=ReadOptions(embed=True))
    assert dataset.usable.tolist() == [True] * 6 + [False]
    nearest = (dataset.values @ dataset.values.T).argsort(axis=1)[:, -2]
    assert (nearest // 3).tolist() == [0, 0, 0, 1, 1, 1]
    monkeypatch.delattr(SentenceEncoder, "embed_each")
    again = read_data(content, options=ReadOptions(embed=True, header=True, scale="auto"))
    assert np.array_equal(again.values, dataset.values)


def test_numbers_cannot_be_embedded():
    with pytest.raises(InputError, match="Only texts and pictures"):
        read_data(csv(x=[1.5, 2, 4], y=[3, 1, 2.5]), options=ReadOptions(embed=True))
