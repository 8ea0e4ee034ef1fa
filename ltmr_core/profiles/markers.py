"""Things that a row has or lacks, its words or its genes, and those that tell a group apart."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Bools, Ints
from ltmr_core.features.prepared import Variable
from ltmr_core.profiles.rules import Fit, is_beyond_chance
from ltmr_core.wording import shortened

if TYPE_CHECKING:  # pandas would delay the first chart
    from ltmr_core.data import NamedMatrix

_MOST_IN_A_RULE, _LEAST_GAIN = 4, 0.01
_LEAST_LIFT = 2
_BONUS_FOR_A_WORD = 0.45  # a phrase says more than its first word, though fewer texts have it
_MOST_WEIGHED = 200

# A word, or else what ends a phrase.
_TOKEN = re.compile(r"[^\W\d_]+(?:['’][^\W\d_]+)?|[.,;:!?()/|\d]")
_LONGEST_TEXT, _MOST_CHARACTERS = 2_000, 3_000_000
_MOST_STEMMED, _MOST_TERMS, _LONGEST_PHRASE = 10_000, 30_000, 3
_STOP_WORDS = frozenset(
    """a about above after again against all almost also am an and another any anyone anything are
    around as at be because been before being below between both but by can cannot could did do
    does doing down during each either else even ever every few for from further get gets getting
    got had has have having he her here hers him his how however i if in into is it it's its itself
    just know let's like many may me might more most much must my myself need neither no nor not
    now of off on once one only onto or other our ours out over own per please same she should
    since so some someone something still such than that that's the their them then there there's
    these they this those though through to too under until up upon us very via want was we well
    were what what's when where whether which while who whom whose why will with within without
    would yet you your yours""".split()  # noqa: SIM905
)
_CONTRACTIONS = ("n't", "'m", "'ve", "'d", "'ll", "'re")
_PARTICLES = ("up", "out", "off", "down")  # may end a phrase, as in "top up"


@dataclass(frozen=True)
class Marker:
    index: int
    text: str
    inside: float  # the share of the group's rows that have it
    outside: float


@dataclass(frozen=True, eq=False)
class Markers:
    noun: str  # "word", or "gene"
    source: str  # the column or matrix that they come from
    is_used: bool
    marks: sparse.csc_array  # (n_rows, n_markers) of ones
    text_of: Callable[[int], str]
    parts: Sequence[Sequence[Hashable]]  # of each marker; a phrase's are the stems of its words

    @cached_property
    def _by_row(self) -> sparse.csr_array:
        return self.marks.tocsr()

    def counts(self, rows: Bools) -> Ints:
        """How many of these rows have each marker."""
        marked = self._by_row[np.flatnonzero(rows)].indices
        return np.bincount(marked, minlength=self.marks.shape[1])

    def telling(self, inside: Ints, outside: Ints, sizes: Sequence[int], most: int) -> list[Marker]:
        """Ranked by what each adds to the divergence from the others. None repeats a better one."""
        if not min(sizes):
            return []
        found = np.flatnonzero(inside >= 2)
        share, other = inside[found] / sizes[0], (outside[found] + 0.5) / (sizes[1] + 1)
        is_real = is_beyond_chance(inside[found], sizes[0], outside[found], sizes[1], len(inside))
        scores = np.where(is_real & (share > _LEAST_LIFT * other), share * np.log(share / other), 0)
        best = np.argsort(-scores, kind="stable")[: min(_MOST_WEIGHED, np.count_nonzero(scores))]
        lengths = np.array([len(self.parts[index]) for index in found[best]])
        weighed = scores[best] * (1 + _BONUS_FOR_A_WORD * (lengths - 1))
        markers: list[Marker] = []
        said: list[set[Hashable]] = []
        for index in found[best[np.argsort(-weighed, kind="stable")]].tolist():
            parts = set(self.parts[index])
            if len(markers) < most and not any(parts & each for each in said):
                shares = float(inside[index] / sizes[0]), float(outside[index] / sizes[1])
                markers.append(Marker(index, self.text_of(index), *shares))
                said.append(parts)
        return markers

    def rule(self, markers: Sequence[Marker], is_member: Bools) -> tuple[str, Fit]:
        """Any of a few markers; or, if that fits better, the first one with any of a few."""
        holds = self.marks[:, [marker.index for marker in markers]].toarray().T > 0
        verb, form = ("says", "“{}”") if self.noun == "word" else ("high in", "{}")
        texts = [form.format(marker.text) for marker in markers]
        chosen, fit = _cover(holds, is_member, _MOST_IN_A_RULE)
        beside, narrower = _cover(holds[1:] & holds[0], is_member, _MOST_IN_A_RULE - 1)
        if narrower.f1 > fit.f1 + _LEAST_GAIN:
            verb, chosen, fit = f"{verb} {texts[0]}, with", [at + 1 for at in beside], narrower
        mark = "" if self.is_used else f" ({shortened(self.source, 24)} was not used)"
        return f"{verb} {' or '.join(texts[at] for at in chosen)}{mark}", fit


def _cover(holds: Bools, is_member: Bools, most: int) -> tuple[list[int], Fit]:
    """Greedily, the rows of `holds` whose union fits the members best."""
    chosen: list[int] = []
    union = np.zeros(len(is_member), bool)
    fit = Fit.of(union, is_member)
    while len(chosen) < min(most, len(holds)):
        fits = [Fit.of(union | row, is_member) for row in holds]
        best = int(np.argmax([each.f1 for each in fits]))
        if chosen and fits[best].f1 < fit.f1 + _LEAST_GAIN:
            break
        chosen, union, fit = [*chosen, best], union | holds[best], fits[best]
    return chosen, fit


def prose_column(columns: Sequence[Variable]) -> Variable | None:
    """The column with the most words in a cell, if any has more than a name or a date does."""

    def length(column: Variable) -> float:
        cells = [str(cell).split() for cell in column.values[:: 1 + len(column.values) // 200]]
        return float(np.mean([sum(word[:2].isalpha() for word in cell) for cell in cells]))

    lengths = [(c.is_used, length(c), c) for c in columns if c.role == "text"]
    wordy = [entry for entry in lengths if entry[1] > (0.5 if entry[0] else 2.2)]
    return max(wordy, key=lambda entry: entry[:2])[2] if wordy else None


def terms_of(column: Variable) -> Markers:
    """Each word and phrase that two texts share, spelt as it most often is."""
    longest = min(_LONGEST_TEXT, max(200, _MOST_CHARACTERS // max(len(column.values), 1)))
    texts = [
        [*_TOKEN.findall(text[:longest].lower().replace("’", "'")), "."]
        for text in column.content_of(column.values)
    ]
    numbers: dict[str, int] = {}
    tokens = np.array([numbers.setdefault(word, len(numbers)) for text in texts for word in text])
    words, rows = list(numbers), np.repeat(np.arange(len(texts)), [len(text) for text in texts])
    stems = _stems(words, np.bincount(tokens))[tokens]
    is_word = np.array([word[0].isalpha() for word in words])[tokens]
    is_empty = [len(w) < 2 or w in _STOP_WORDS or w.endswith(_CONTRACTIONS) for w in words]
    is_telling, is_particle = ~np.array(is_empty)[tokens], np.isin(words, _PARTICLES)[tokens]

    blocks, places = [], []
    starts = np.flatnonzero(is_telling)
    codes = np.zeros(len(starts), np.int64)
    for length in range(1, _LONGEST_PHRASE + 1):
        goes_on = is_word[starts + length - 1]
        starts, last = starts[goes_on], starts[goes_on] + length - 1
        codes = np.unique(codes[goes_on] * len(words) + stems[last], return_inverse=True)[1]
        ends = is_telling[last] | (is_particle[last] & (length == 2))
        order = np.argsort(codes[ends], kind="stable")
        found, terms = starts[ends][order], codes[ends][order]
        shape = (len(texts), int(codes.max(initial=0)) + 1)
        marks = sparse.csc_array((np.ones(len(found), bool), (rows[found], terms)), shape)
        shared = np.flatnonzero(np.diff(marks.indptr) >= 2)
        blocks.append(marks[:, shared])
        spans = zip(*(np.searchsorted(terms, shared + end) for end in (0, 1)), strict=True)
        places += [(length, found[first:stop]) for first, stop in spans]
    marks = sparse.hstack(blocks, format="csc", dtype=np.float32)
    kept = np.argsort(-np.diff(marks.indptr), kind="stable")[:_MOST_TERMS].tolist()
    places = [places[term] for term in kept]

    def spelling(term: int) -> str:
        length, found = places[term]
        spelt = tokens[found[:: 1 + len(found) // 30, None] + np.arange(length)]
        commonest = Counter(map(tuple, spelt.tolist())).most_common(1)[0][0]
        return " ".join(words[token] for token in commonest)

    parts = [stems[found[0] : found[0] + length].tolist() for length, found in places]
    return Markers("word", column.name, column.is_used, marks[:, kept], spelling, parts)


def _stems(words: list[str], counts: Ints) -> Ints:
    """A number for each word, the same for the same stem. The rarest are left as they are."""
    from snowballstemmer import stemmer

    common = np.argsort(-counts, kind="stable")[:_MOST_STEMMED].tolist()
    stems = dict(zip(common, stemmer("english").stemWords(words[i] for i in common), strict=True))
    numbers: dict[str, int] = {}
    found = (stems.get(index, word) for index, word in enumerate(words))
    return np.array([numbers.setdefault(stem, len(numbers)) for stem in found])


def genes_of(counts: "NamedMatrix", rows: Ints) -> Markers:
    """High is above the gene's mean, which for a rare gene is any count at all.

    Whole counts are first made shares of their row, or deep rows would be high in everything.
    """
    matrix = counts.matrix[rows].astype(np.float32)
    if (matrix.data >= 0).all() and not (matrix.data % 1).any():
        matrix = sparse.diags_array(1 / np.maximum(matrix.sum(axis=1), 1)) @ matrix
    marks = sparse.csc_array(matrix)
    means = np.repeat(marks.sum(axis=0) / len(rows), np.diff(marks.indptr))
    marks.data = (marks.data > np.maximum(means, 0)).astype(np.float32)
    marks.eliminate_zeros()
    parts = np.arange(len(counts.names))[:, None].tolist()

    def name_of(index: int) -> str:
        name = counts.names[index] if counts.has_names else str(index + 1)
        return f"{counts.noun} {name}" if name.isdecimal() else name

    return Markers(counts.noun, f"{counts.noun}s", True, marks, name_of, parts)
