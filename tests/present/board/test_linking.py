import re
from collections import Counter
from pathlib import Path

import pytest

from ltmr_core.present.board.linking import WEB_FOLDER, linked

ROOT = WEB_FOLDER.parents[3]
MODULES = sorted(path for name in ("ltmr_core", "pages") for path in (ROOT / name).rglob("*.js"))


def test_a_module_follows_what_it_imports_and_each_comes_once(tmp_path):
    files = {
        "main.js": 'import { b } from "./b.js";\nimport {\n  a,\n} from "./a.js";\nmain',
        "b.js": 'import { a } from "./a.js";\nb',
        "a.js": "a",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert linked(tmp_path / "main.js") == "a\nb\nmain"


@pytest.mark.parametrize("path", MODULES, ids=lambda path: str(path.relative_to(ROOT)))
def test_joined_modules_share_no_name_and_import_nothing_more(path: Path):
    script = linked(path)
    declared = r"^(?:export )?(?:async )?(?:function|class|const|let) (\w+)"
    names = Counter(re.findall(declared, script, re.MULTILINE))
    assert [name for name, count in names.items() if count > 1] == []
    assert not re.search(r"^import ", script, re.MULTILINE)
