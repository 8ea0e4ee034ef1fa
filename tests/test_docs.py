import inspect
import re
import shutil
from pathlib import Path

import pytest

import ltmr_core
from ltmr_core import LTMRounding, Study
from ltmr_core.present.board.widget import BoardWidget
from ltmr_core.study.pictures import PICTURE_SETTING_NAMES
from ltmr_core.study.study import ALL_NAMES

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


def public_callables():
    """Those that the reference shows, by their names there."""
    shown = set(re.findall(r"(\w+)\(", TEXTS["python.md"] + TEXTS["board.md"]))
    homes = ltmr_core, ltmr_core.io, ltmr_core.project, ltmr_core.metrics, ltmr_core.datasets
    found = {getattr(home, name, None) for home in (*homes, Study, BoardWidget) for name in shown}
    return [one for one in found if inspect.isfunction(one) and "ltmr_core" in one.__module__]


def test_public_functions_name_their_parameters():
    lacking = [
        (function.__qualname__, name)
        for function in public_callables()
        for name in inspect.signature(function).parameters
        if name != "self" and not re.search(rf"\b{name}\b", function.__doc__ or "")
    ]
    assert len(public_callables()) > 25
    assert lacking == []


def test_cluster_lists_every_setting():
    listed = set(re.findall(r"\w+", ltmr_core.cluster.__doc__))
    assert (ALL_NAMES | PICTURE_SETTING_NAMES) - listed == set()
