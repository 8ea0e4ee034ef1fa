"""A text is what it says, and not its markup, its footer or the user's stop words."""

import numpy as np
import pytest

from ltmr_core import cluster
from ltmr_core.data import Notes
from ltmr_core.features.content import Content, without_markup
from ltmr_core.features.words import WordSpace
from ltmr_core.metrics import adjusted_rand_index
from tests.features.test_texts import TOPIC, messages

FOOTERS = ["", "\n\nSent from my phone on 3 May.", "\n--\nAcme Ltd. Think before you print!"]
WRAPPINGS = [
    "{}",
    '<post-body dir="ltr"><p>{}&nbsp;</p></post-body>',
    "{} https://acme.example/help?id=7",
]
LIKE_LISTS = ["&lt;div class=&quot;post&quot;&gt;{}&lt;/div&gt;"] * 3  # with their semicolons


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("<style>p {color: red}</style><p>Fish &amp; chips</p>", "Fish & chips"),
        ("&lt;b&gt;Late&lt;/b&gt; again", "Late again"),
        ("Mail ann@acme.example or see www.acme.example.", "Mail or see ."),
        ("[the form](https://acme.example/a) is broken", "[the form] is broken"),
        ("Centre a <div>  in List<String>, if a < b & c > d", None),
    ],
)
def test_markup_and_links_go_and_talk_of_them_stays(text, plain):
    assert without_markup(text) == (plain or text)


@pytest.mark.parametrize("forms", [WRAPPINGS, ["{}" + f for f in FOOTERS], LIKE_LISTS])
def test_dressed_texts_have_the_clusters_and_the_names_of_plain_ones(forms):
    dressed = [forms[row // 3 % 3].format(text) for row, text in enumerate(messages())]
    study, plain = cluster(dressed), cluster(messages())
    assert adjusted_rand_index(TOPIC, study.labels) == 1
    assert set(study.clusters.name) == set(plain.clusters.name)
    assert study.assign([forms[2].format(messages()[0])]).cluster[0] == study.labels[0]


def test_a_footer_needs_no_full_stop_before_it():
    footer = " this mail has been scanned for viruses by the office server"
    texts = [text[:-1] + footer * (row % 2) for row, text in enumerate(messages())]
    for kept, text in zip(Content.fit(texts, (), Notes()).of(texts), messages(), strict=True):
        assert text.startswith(kept) and len(kept.split()) >= len(text.split()) - 1


def test_sentences_that_are_all_a_text_says_are_no_footers():
    pool = [f"My {thing} is broken again." for thing in ("card", "phone", "lamp", "door", "bike")]
    texts = [f"{one} {other} {third}" for one in pool for other in pool for third in pool]
    assert Content.fit(texts, (), Notes()) == Content()


def test_many_identical_answers_are_a_cluster_of_their_own():
    study = cluster(messages() + ["No comment", "no comment."] * 20 + ["n/a"] * 12)
    assert adjusted_rand_index(np.r_[TOPIC, [3] * 40, [4] * 12], study.labels) == 1
    assert study.assign(["NO COMMENT"]).cluster[0] == study.labels[150]


def test_a_text_of_common_words_lies_among_those_that_have_them():
    texts = [
        f"{text} {['how', 'when', 'why'][topic]}"
        for text, topic in zip(messages(), TOPIC, strict=True)
    ]
    space = WordSpace.fit(texts)
    places, is_placed = space.place(["how can i?", "and when", "why", "zzz"])
    assert is_placed.tolist() == [True, True, True, False]
    assert TOPIC[(places[:3] @ space.place(texts)[0].T).argmax(axis=1)].tolist() == [0, 1, 2]


def test_stop_words_neither_cluster_nor_describe():
    texts = [f"{text} {'Acme Corp ' * 3 * (row % 2)}" for row, text in enumerate(messages())]
    study = cluster(texts, stop_words=["acme corp", "invoice"])
    assert adjusted_rand_index(TOPIC, study.labels) == 1
    assert not study.clusters.description.str.contains("acme|invoice").any()
