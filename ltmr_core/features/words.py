"""Texts by their words: TF-IDF, then latent semantic analysis (Deerwester et al., 1990)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.data import TEXT
from ltmr_core.errors import InputError
from ltmr_core.progress import report
from ltmr_core.readers.lines import UNSPACED

STEM_LENGTH = 5  # cutting words short joins their forms in any language
# Broad subjects show in the first few directions, and narrow ones only in many. Each of these
# numbers of directions gets an equal say. benchmarks/raw.py --parts measures both choices.
RESOLUTIONS = (20, 60, 300)

_MOST_STEMS = 30_000
_MOST_FITTED = 20_000  # texts from which the directions are found
# scikit-learn's list of stop words has these, which can be what a text is about.
_TELLING_WORDS = frozenset(
    """amount back bill bottom call cry detail empty fill fire front full interest mill move name
    part side system thick thin top""".split()  # noqa: SIM905
)
_FOREIGN_WORDS = frozenset(
    """de la le les des du un une et est pas je ne que qui pour dans mon el los las en por una con
    para mi es se der die das und ist nicht ich ein eine mit zu mein meine il di che non per sono
    het een van niet ik mijn não uma com meu och att inte jag og ikke jeg er ei ja nie się na jest
    bir ve bu yang dan tidak saya""".split()  # noqa: SIM905
)


@dataclass(frozen=True, eq=False)
class WordSpace:
    stems: tuple[str, ...]
    stop_words: frozenset[str]
    idf: Floats
    directions: Floats  # (n_stems, n_directions)
    centre: Floats  # of the fitted texts, along the directions
    # For a text of nothing but stop words: where the texts with each of them lie.
    common: tuple[str, ...] = ()
    leanings: Floats = field(default_factory=lambda: np.empty((0, 0)))

    @classmethod
    def fit(cls, texts: Sequence[str]) -> "WordSpace":
        """`texts` are in a random order."""
        from sklearn.utils.extmath import randomized_svd

        report("Counting the words")
        texts = texts[:_MOST_FITTED]
        words, rows = split_words(texts)
        stop_words = _stop_words(texts, words, rows)
        stems, stem_rows = _stems(words, rows, stop_words)
        n_texts = _texts_with_each(stems, stem_rows)
        n_texts = n_texts[n_texts >= 2].head(_MOST_STEMS)
        if len(n_texts) < 2:
            raise InputError(
                "The texts have too few words in common to be clustered by their words. "
                "Cluster them by meaning, with --embed or embed=True."
            )
        idf = (1 + np.log((1 + len(texts)) / (1 + n_texts.to_numpy()))).astype(np.float32)
        weights = _tf_idf(_counts(n_texts.index, stems, stem_rows, len(texts)), idf)
        report("Finding the words that go together")
        count = min(RESOLUTIONS[-1], *weights.shape)
        directions = randomized_svd(weights, count, n_iter=4, random_state=0)[2].T
        centre = weights.mean(axis=0) @ directions
        common, has_stem = tuple(sorted(stop_words.intersection(words))), weights.sum(axis=1) > 0
        marks = _counts(common, words, rows, len(texts)).sign()[has_stem]
        places = weights[has_stem] @ directions - centre
        # Over the root of their number, a word that goes with no subject comes to little.
        leanings = marks.T @ places / np.sqrt(np.maximum(marks.sum(axis=0), 1))[:, None]
        directions = np.ascontiguousarray(directions)
        return cls(tuple(n_texts.index), stop_words, idf, directions, centre, common, leanings)

    def place(self, texts: Sequence[str]) -> tuple[Floats, Bools]:
        """Unit vectors, and whether each text has any word that is known."""
        words, rows = split_words(texts)
        stems, stem_rows = _stems(words, rows, self.stop_words)
        weights = _tf_idf(_counts(self.stems, stems, stem_rows, len(texts)), self.idf)
        places, is_placed = weights @ self.directions - self.centre, np.diff(weights.indptr) > 0
        if self.common and not is_placed.all():
            marks = _counts(self.common, words, rows, len(texts)).sign()
            leaning = marks[~is_placed] @ self.leanings
            places[~is_placed], is_placed[~is_placed] = leaning, leaning.any(axis=1)
        scales = np.zeros_like(places)
        for count in RESOLUTIONS:  # as if the leading parts stood side by side, each of length 1
            squares = np.einsum("ij,ij->i", places[:, :count], places[:, :count])
            scales[:, :count] += 1 / np.maximum(squares, 1e-12)[:, None]
        return places * np.sqrt(scales / len(RESOLUTIONS)), is_placed


def split_words(texts: Sequence[str]) -> tuple[pd.Series, Ints]:
    """Every word in lower case, and the text that it is from. Marks such as vowel signs stay."""
    spaced = pa.array([UNSPACED.sub(_pairs, text) for text in texts], TEXT)
    spaced = pc.replace_substring_regex(pc.utf8_lower(spaced), r"[^\pL\pM\pN]+", " ")
    lists = pc.ascii_split_whitespace(spaced)
    words = lists.flatten().to_pandas()
    is_word = (words.str.len() > 1).to_numpy()
    return words[is_word], pc.list_parent_indices(lists).to_numpy()[is_word]


def is_english(texts: Sequence[str]) -> bool:
    """Bare keywords count as English unless their letters say otherwise."""
    from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

    words = split_words([text[:1000] for text in texts[:: 1 + len(texts) // 1000]])[0]
    if words.empty:
        return True
    foreign, english = words.isin(_FOREIGN_WORDS).mean(), words.isin(ENGLISH_STOP_WORDS).mean()
    return bool(words.str.isascii().mean() > 0.92 and foreign < max(0.02, english / 5))


def _pairs(run: re.Match[str]) -> str:
    """Where no spaces part the words, each two neighbouring signs stand for one."""
    return f" {' '.join(run[0][start : start + 2] for start in range(len(run[0]) - 1))} "


def _stop_words(texts: Sequence[str], words: pd.Series, rows: Ints) -> frozenset[str]:
    """Without a list for the language, they are the words that are both short and frequent."""
    from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

    if is_english(texts):
        return ENGLISH_STOP_WORDS - _TELLING_WORDS
    n_texts = _texts_with_each(words, rows)
    frequent = n_texts.index[n_texts > 0.03 * len(texts)]
    # Two or three letters make a whole noun only in the scripts from Hebrew on.
    return frozenset(word for word in frequent if len(word) <= 3 and max(word) < "\u0590")


def _stems(words: pd.Series, rows: Ints, stop_words: frozenset[str]) -> tuple[pd.Series, Ints]:
    """Codes such as item0412 stay whole, since their ends tell them apart."""
    is_kept = ~words.isin(stop_words).to_numpy()
    words = words[is_kept]
    return words.where(words.str.contains("[0-9]"), words.str[:STEM_LENGTH]), rows[is_kept]


def _texts_with_each(words: pd.Series, rows: Ints) -> pd.Series:
    """The most widespread first."""
    pairs = pd.DataFrame({"word": words.array, "row": rows}).drop_duplicates()
    return pairs.groupby("word").size().sort_values(ascending=False, kind="stable")


def _counts(known: Sequence[str], words: pd.Series, rows: Ints, n_texts: int) -> sparse.csr_array:
    """How often each text has each of the known words."""
    columns = pd.Index(known, dtype="str").get_indexer(words)
    places = rows[columns >= 0], columns[columns >= 0]
    return sparse.csr_array((np.ones(len(places[0]), np.float32), places), (n_texts, len(known)))


def _tf_idf(counts: sparse.csr_array, idf: Floats) -> sparse.csr_array:
    """(1 + log count) · idf, each row at length 1. It takes the place of the counts."""
    from sklearn.preprocessing import normalize

    counts.data = (1 + np.log(counts.data)) * idf[counts.indices]
    return normalize(counts, copy=False)
