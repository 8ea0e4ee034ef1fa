"""Small pieces of the reader's messages."""

import shlex
from collections.abc import Sequence


def quoted(text: object, most: int = 40) -> str:
    """A user's text in quotes: short, on one line, and free of terminal control codes."""
    text = str(text)
    return repr(text if len(text) <= most else text[: most - 1] + "…")


def flag_value(names: Sequence[str]) -> str:
    """Columns' names as the command's flags take them, safe to paste into a shell."""
    shown = ("".join(filter(str.isprintable, name)) for name in names)
    cells = ('"' + n.replace('"', '""') + '"' if "," in n or '"' in n else n for n in shown)
    return shlex.quote(",".join(cells))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[object], most: int = 8) -> str:
    shown = ", ".join(map(quoted, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
