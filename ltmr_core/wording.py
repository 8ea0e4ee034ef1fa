"""Numbers, names and users' text as messages and pages write them."""

import re
import shlex
from collections.abc import Sequence

SCORE_NAMES = {"ri": "Rand index", "ari": "Adjusted Rand index", "vi": "VI in bits"}


def quoted(text: object, most: int = 40) -> str:
    """A user's text in quotes: short, on one line, and free of terminal control codes."""
    text = str(text)
    return repr(text if len(text) <= most else text[: most - 1] + "…")


def flag_value(names: Sequence[str]) -> str:
    """Columns' names as the command's flags take them, safe to paste into a shell."""
    shown = ("".join(filter(str.isprintable, name)) for name in names)
    cells = ('"' + n.replace('"', '""') + '"' if "," in n or '"' in n else n for n in shown)
    return shlex.quote(",".join(cells))


def listed(names: Sequence[object], most: int = 8) -> str:
    shown = ", ".join(map(quoted, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def count_of(number: int, noun: str) -> str:
    """
    >>> count_of(1, "cluster"), count_of(1200, "point")
    ('1 cluster', '1,200 points')
    """
    return f"{number:,} {noun}{'' if number == 1 else 'es' if noun.endswith('s') else 's'}"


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


def number_text(value: float, digits: int = 6) -> str:
    """
    >>> [number_text(value, 3) for value in (82_345.6, 0.123456, 2.0, 1.5e-9)]
    ['82,346', '0.123', '2', '1.5e-09']
    """
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e15 else f"{value:z,.{digits}g}"


def share_text(share: float) -> str:
    """A percentage that is 0 or 100 only when exactly so.

    >>> share_text(0.9995), share_text(1), share_text(0.002), share_text(0.25)
    ('over 99%', '100%', 'under 1%', '25%')
    """
    if 1e-9 < share < 0.01 or 0.99 < share < 1 - 1e-9:
        return "under 1%" if share < 0.5 else "over 99%"
    return f"{share:z.0%}"


def shortened(text: object, most: int) -> str:
    line = " ".join(str(text)[: 4 * most].split())
    return line if len(line) <= most else line[: most - 1].rstrip() + "…"
