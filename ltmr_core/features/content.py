"""What a text says: not its markup, its links, or the sentences that many other texts have too."""

import html
import re
from collections import Counter
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ltmr_core.arrays import Ints
from ltmr_core.data import Notes
from ltmr_core.readers.lines import count_words
from ltmr_core.wording import count_of, listed

_MOST_FITTED = 20_000
_MOST_SEARCHED = 1_500_000  # characters, for footers
_RUN = 7  # words. A longer sentence is looked for in runs, since a footer may lack its full stop.
_FEWEST_TEXTS, _LEAST_SHARE = 8, 0.01  # that a run is in, to recur
_OWN_WORDS = 3  # that its texts usually have beside it; with fewer, it is what they say
_STOCK_SHARE = 0.02  # of the rows give a stock answer,
_STOCK_FACTOR = 8  # and so many times as many as give the usual text

_TAG = re.compile(r"(?is)<(style|script)\b.*?</\1>|<!--.*?-->|<[/!]?[a-z][\w:-]*(?:\s[^<>]*)?/?>")
_BLOCK = re.compile(r"(?i)</?(?:p|br|hr|div|li|tr|h\d)\b")
_IS_HTML = re.compile(r"""(?i)</\w[\w:]*>|<br ?/?>|<\w+ [\w-]+=["'\w]""")  # not only about <div>
_ENTITY = re.compile(r"&#?\w{2,8};")
_OTHER_MARKUP = re.compile(
    r"(?<=\])\((?:https?:|/)[^)\s]*\)"  # the target of a Markdown link
    r"|\[/?(?:b|i|u|url|img|quote|color|size|code)(?:=[^\]]*)?\]|\[cid:[^\]]*\]"
    r"|(?:https?://|www\.)[^\s<>]*[^\s<>.,;:!?)]|(?<![\w.+-])[\w.+-]++@[\w-]+(?:\.[\w-]+)+"
)
_MAY_HAVE_MARKUP = re.compile(r"[<&\[@]|://|www\.")
_SENTENCE_END = re.compile(r"(?<=[.!?])\s+|(?<=[。！？])|\s*\n\s*|\s(?:--+|\|)\s")


@dataclass(frozen=True)
class Content:
    """What is taken out of each text, and the answers that many rows give word for word."""

    stop_words: tuple[str, ...] = ()  # the user's
    boilerplate: frozenset[str] = frozenset()  # runs of words, as `_runs` gives them
    stock_answers: tuple[str, ...] = ()  # whole texts, as `_gist` gives them

    @classmethod
    def fit(cls, texts: Sequence[str], stop_words: tuple[str, ...], notes: Notes) -> "Content":
        """`texts` are in a random order."""
        plain = list(map(without_markup, texts[:_MOST_FITTED]))
        if n_marked := sum(map(str.__ne__, plain, texts)):
            count = "some texts" if len(texts) > len(plain) else count_of(n_marked, "text")
            notes.remark(f"Markup and links were taken out of {count}.")
        recurring = _boilerplate(plain)
        if recurring:
            examples = listed(list(dict.fromkeys(recurring.values())), 2)
            notes.remark(f"Passed over what many texts have, as they have a footer: {examples}.")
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
            kept = [_without(self.boilerplate, text) or text for text in kept]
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


def _runs(text: str) -> Iterator[tuple[list[str], list[str]]]:
    """Each sentence's words, and the gist of the run that begins at each word."""
    for words in map(str.split, _SENTENCE_END.split(text)):
        starts = range(max(len(words) - _RUN, 0) + bool(words))
        yield words, [_gist(" ".join(words[start : start + _RUN])) for start in starts]


def _without(runs: Set[str], text: str) -> str:
    kept, is_changed = [], False
    for words, found in _runs(text):
        gone = {start + i for start, run in enumerate(found) if run in runs for i in range(_RUN)}
        kept += [word for index, word in enumerate(words) if index not in gone]
        is_changed |= bool(gone)
    return " ".join(kept) if is_changed else text


def _boilerplate(texts: Sequence[str]) -> dict[str, str]:
    """Runs that recur in texts which have something else to say, each with its sentence."""
    texts = list(dict.fromkeys(texts))
    texts = texts[: max(200, int((np.cumsum(list(map(len, texts))) < _MOST_SEARCHED).sum()))]
    found = [{run: words for words, runs in _runs(text) for run in runs} for text in texts]
    counts = Counter(run for runs in found for run in runs)
    least = max(_FEWEST_TEXTS, _LEAST_SHARE * len(texts))
    own_words: dict[str, list[float]] = {run: [] for run, n in counts.most_common() if n >= least}
    examples = {}
    for text, runs in zip(texts, found, strict=True):
        if recurring := runs.keys() & own_words:
            n_words = count_words(_without(recurring, text))
            for run in recurring:
                own_words[run].append(n_words)
                examples[run] = " ".join(runs[run])
    return {run: examples[run] for run, n in own_words.items() if np.median(n) >= _OWN_WORDS}


def _stock_answers(texts: Sequence[str]) -> dict[str, str]:
    """Each with an example. Where every text is repeated, none is one."""
    filled = pd.Series([text for text in texts if text], dtype=object)
    gists = filled.map(_gist)
    counts = gists.value_counts()
    least = max(_STOCK_SHARE * len(filled), _STOCK_FACTOR * counts.median())
    examples = {gist: filled[gists == gist] for gist in sorted(counts.index[counts >= least])}
    # Texts that differ in their numbers, such as a log's lines, are no copies of each other.
    return {g: e.mode()[0] for g, e in examples.items() if e.nunique() <= len(e) / 2}
