"""Numbers and names as people write them."""

import re

SCORE_NAMES = {"ri": "Rand index", "ari": "Adjusted Rand index", "vi": "VI in bits"}


def count_of(number: int, noun: str) -> str:
    """
    >>> count_of(1, "cluster"), count_of(1200, "point")
    ('1 cluster', '1,200 points')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def score_text(score: float) -> str:
    """Two decimals, but 1.00 only for a perfect score.

    >>> score_text(0.998), score_text(1), score_text(-0.001)
    ('0.99', '1.00', '0.00')
    """
    return f"{min(score, 0.99) if score < 1 else score:z.2f}"


def file_stem(name: str) -> str:
    """The start of a download's name, from the name of its input.

    >>> file_stem("Q3 sales.csv.gz"), file_stem("a/b: v1.2"), file_stem(".csv")
    ('Q3 sales', 'a-b- v1.2', 'data')
    """
    stem = re.sub(r"(\.[a-z][a-z0-9]{1,6})?(\.(gz|bz2|xz|zip))?$", "", name, count=1, flags=re.I)
    return re.sub(r'[\x00-\x1f<>:"/\\|?*]', "-", stem).strip(" .")[:100] or "data"
