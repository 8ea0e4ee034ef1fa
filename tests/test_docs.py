import re
import shutil
from pathlib import Path

import pytest

from ltmr_core import LTMRounding, Study

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples_of(text):
    return re.findall(r"^```python\n(.*?)^```", text, re.S | re.M)


def upgraded(text):
    """With the step that CHANGELOG.md gives for a program that wants rows with gaps left out."""
    return re.sub(r"(ReadOptions\(scale=.\w+.)(\)\)  # or a path)", r'\1, missing="skip"\2', text)


RELEASED = upgraded((ROOT / "tests/released_examples.md").read_text("utf-8")).split("\n## ")
TEXTS = {page.name: page.read_text(encoding="utf-8") for page in PAGES}
TEXTS |= {section.partition("\n")[0]: section for section in RELEASED}


@pytest.mark.parametrize("title", [title for title, text in TEXTS.items() if examples_of(text)])
def test_the_examples_run(title, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "sample_data", "sample_data")
    names = {}
    for example in examples_of(TEXTS[title]):
        exec(compile(example, title, "exec"), names)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)[^)]*\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_names_every_option_and_attribute():
    reference = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    model = LTMRounding().fit([[0.0], [1.0]])
    names = [name for name in vars(model) if name[0] != "_" and name != "n_features_in_"]
    assert [name for name in names if f"`{name}`" not in reference] == []


def test_the_reference_names_nothing_that_a_study_lacks():
    section = TEXTS["python.md"].partition("## The study")[2].partition("A picture's path")[0]
    cells = re.findall(r"^\| (`.*?) \|", section, re.M)
    names = {name for cell in cells for name in re.findall(r"`(\w+)[`(]", cell)}
    assert len(names) > 20
    assert [name for name in names if not hasattr(Study, name)] == []
