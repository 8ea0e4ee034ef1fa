"""What a text says: not its markup, its links, or the sentences that many other texts have too."""

import html
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ltmr_core.arrays import Ints
from ltmr_core.data import Notes
from ltmr_core.readers.lines import count_words
from ltmr_core.wording import count_of, listed

_MOST_FITTED = 20_000
_FEWEST_TEXTS, _LEAST_SHARE = 8, 0.01  # that a sentence is in, to recur
_OWN_WORDS = 3  # that its texts usually have beside it; with fewer, it is what they say
_STOCK_SHARE = 0.02  # of the rows give a stock answer,
_STOCK_FACTOR = 8  # and so many times as many as give the usual text

_TAGS = (
    "a|b|i|u|p|br|hr|em|h[1-6]|ul|ol|li|td|th|tr|div|img|pre|sub|sup|big|span|font|code|html|head"
    "|body|meta|link|small|table|tbody|thead|center|strong|section|article|figure|blockquote|o:p"
)
_TAG = re.compile(
    rf"(?is)<(style|script)\b.*?</\1>|<!--.*?-->|</?(?:{_TAGS}|!doctype)(?:\s[^<>]*)?/?>"
)
_BLOCK = re.compile(r"(?i)</?(?:p|br|hr|div|li|tr|h\d)\b")
_IS_HTML = re.compile(r"""(?i)</\w[\w:]*>|<br ?/?>|<\w+ [\w-]+=["'\w]""")  # not only about <div>
_ENTITY = re.compile(r"&#?\w{2,8};")
_OTHER_MARKUP = re.compile(
    r"(?<=\])\((?:https?:|/)[^)\s]*\)"  # the target of a Markdown link
    r"|\[/?(?:b|i|u|url|img|quote|color|size|code)(?:=[^\]]*)?\]|\[cid:[^\]]*\]"
    r"|(?:https?://|www\.)[^\s<>]*[^\s<>.,;:!?)]|(?<![\w.+-])[\w.+-]++@[\w-]+(?:\.[\w-]+)+"
)
_MAY_HAVE_MARKUP = re.compile(r"[<&\[@]|://|www\.")
_SENTENCE_END = re.compile(r"(?<=[.!?])\s+|(?<=[。！？])|\s*\n\s*")


@dataclass(frozen=True)
class Content:
    """What is taken out of each text, and the answers that many rows give word for word."""

    stop_words: tuple[str, ...] = ()  # the user's
    boilerplate: frozenset[str] = frozenset()  # sentences, as `_gist` gives them
    stock_answers: tuple[str, ...] = ()  # whole texts, likewise

    @classmethod
    def fit(cls, texts: Sequence[str], stop_words: tuple[str, ...], notes: Notes) -> "Content":
        """`texts` are in a random order."""
        plain = list(map(without_markup, texts[:_MOST_FITTED]))
        if n_marked := sum(map(str.__ne__, plain, texts)):
            count = "some texts" if len(texts) > len(plain) else count_of(n_marked, "text")
            notes.remark(f"Markup and links were taken out of {count}.")
        recurring = _boilerplate(plain)
        if recurring:
            notes.remark(
                f"Passed over {count_of(len(recurring), 'sentence')} that many texts have, as they "
                f"have a footer: {listed(list(recurring.values()), 2)}."
            )
        content = cls(stop_words, frozenset(recurring))
        answers = _stock_answers(replace(content, stop_words=()).of(plain))
        if answers:
            notes.remark(
                f"Many rows say {listed(list(answers.values()), 4)}, word for word. Such rows are "
                "set apart from the others."
            )
        return replace(content, stock_answers=tuple(answers))

    def of(self, texts: Sequence[str]) -> list[str]:
        """A text with nothing to take out stays as it is, and so does one with nothing else."""
        kept = [without_markup(text) or text for text in texts]
        if self.boilerplate:
            kept = [self._without_boilerplate(text) or text for text in kept]
        if phrases := sorted(filter(None, map(str.strip, self.stop_words)), key=len, reverse=True):
            words = "|".join(map(re.escape, phrases))
            pattern = re.compile(rf"(?i)(?<!\w)(?:{words})(?!\w) ?")
            kept = [pattern.sub("", text).strip() for text in kept]
        return kept

    def answer_of(self, texts: Sequence[str]) -> Ints:
        """The number of each text's stock answer, or -1."""
        if not self.stock_answers:
            return np.full(len(texts), -1)
        gists = list(map(_gist, replace(self, stop_words=()).of(texts)))
        return pd.Index(self.stock_answers).get_indexer(gists)

    def _without_boilerplate(self, text: str) -> str:
        sentences = _SENTENCE_END.split(text)
        kept = [sentence for sentence in sentences if _gist(sentence) not in self.boilerplate]
        return text if len(kept) == len(sentences) else " ".join(kept).strip()


def without_markup(text: str) -> str:
    if not _MAY_HAVE_MARKUP.search(text):
        return text
    plain = _ENTITY.sub(lambda entity: html.unescape(entity[0]), text).replace("\xa0", " ")
    if _IS_HTML.search(plain):
        plain = _TAG.sub(lambda tag: "\n" if _BLOCK.match(tag[0]) else " ", plain)
    plain = _OTHER_MARKUP.sub("", plain)
    return text if plain == text else re.sub(" {2,}", " ", plain).strip()


def _gist(text: str) -> str:
    """The same in any letter case and punctuation, and whatever its numbers, such as a date."""
    return " ".join(re.findall(r"[^\W\d_]+", text.casefold())) or text.strip()


def _boilerplate(texts: Sequence[str]) -> dict[str, str]:
    """Sentences that recur in texts which have something else to say, each with an example."""
    split = [{_gist(s): s for s in _SENTENCE_END.split(text) if s} for text in dict.fromkeys(texts)]
    counts = Counter(gist for sentences in split for gist in sentences)
    least = max(_FEWEST_TEXTS, _LEAST_SHARE * len(split))
    own_words: dict[str, list[float]] = {g: [] for g, n in counts.most_common() if n >= least}
    examples = {}
    for sentences in split:
        if recurring := sentences.keys() & own_words:
            n_words = sum(count_words(s) for gist, s in sentences.items() if gist not in recurring)
            for gist in recurring:
                own_words[gist].append(n_words)
                examples[gist] = sentences[gist]
    return {gist: examples[gist] for gist, n in own_words.items() if np.median(n) >= _OWN_WORDS}


def _stock_answers(texts: Sequence[str]) -> dict[str, str]:
    """Each with an example. Where every text is repeated, none is one."""
    filled = pd.Series([text for text in texts if text], dtype=object)
    gists = filled.map(_gist)
    counts = gists.value_counts()
    least = max(_STOCK_SHARE * len(filled), _STOCK_FACTOR * counts.median())
    examples = {gist: filled[gists == gist] for gist in sorted(counts.index[counts >= least])}
    # Texts that differ in their numbers, such as a log's lines, are no copies of each other.
    return {g: e.mode()[0] for g, e in examples.items() if e.nunique() <= len(e) / 2}
