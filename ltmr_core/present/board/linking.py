"""Join a JavaScript module or a style sheet with all that it imports, so that nothing is built.

A saved page, a notebook's widget and a Streamlit component each take one piece of text. Modules
that are joined share one scope: they import by name, and their top-level names must differ.
"""

import re
from functools import cache
from pathlib import Path

WEB_FOLDER = Path(__file__).with_name("web")

_ROOT = Path(__file__).parents[3]  # an import that is not relative begins with "ltmr_core/"
_IMPORT = re.compile(r'^(?:import \{[^}]*\} from|@import) "(.+)";\n', re.MULTILINE)


@cache
def linked(path: Path) -> str:
    """The file's text, after that of each file that it imports, directly or not."""
    texts: dict[Path, str] = {}

    def add(file: Path) -> None:
        if file in texts:
            return
        text = file.read_text(encoding="utf-8")
        for name in _IMPORT.findall(text):
            add(((file.parent if name.startswith(".") else _ROOT) / name).resolve())
        texts[file] = _IMPORT.sub("", text)

    add(path.resolve())
    return "\n".join(texts.values())
