"""The static site's pages. tests/browser/test_site.py works them."""

import gzip
import json
import re
from base64 import b64decode
from xml.etree import ElementTree

import pytest

from ltmr_core.cli import main
from ltmr_core.present.lessons import site
from ltmr_core.present.lessons.catalogue import LESSONS

every_lesson = pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)


@every_lesson
def test_the_settings_that_a_lesson_jumps_to_are_saved(lesson):
    saved = list(site.saved_settings(lesson))
    for jump in ({}, lesson.breaking, lesson.prediction.setting):
        assert any(setting.items() <= (lesson.defaults | jump).items() for setting in saved)


@every_lesson
def test_every_formula_becomes_mathml(lesson):
    html = site.with_formulas(lesson.formulas)
    assert "<math" in html and not re.search(r"[$\\]", html)
    assert ElementTree.fromstring(f"<div>{html}</div>") is not None


def test_a_page_holds_the_apps_own_displays_and_hides_the_answer(lab):
    lesson = LESSONS["overlay"]
    page = site.lesson_page(lesson, lab)
    saved = json.loads(gzip.decompress(b64decode(re.search(r'id="saved">(.+?)<', page)[1])))

    def resolved(text):
        return json.loads(
            text, object_hook=lambda o: resolved(saved["parts"][o["part"]]) if "part" in o else o
        )

    assert list(saved["displays"]) == [str(q) for q in range(1, 13)]
    for q, text in saved["displays"].items():
        assert resolved(text) == json.loads(json.dumps(lesson.run(lab, q=int(q)).described()))
    assert "<details><summary>The answer</summary><p><b>4.</b>" in page


@pytest.mark.parametrize("name", ["index.html", "glossary.html"])
def test_every_link_leads_to_a_page_of_the_site(name, lab):
    pages = site.site_pages(lab)
    links = set(re.findall(r'<a href="(.+?)"', pages[name]()))
    assert {f"{slug}.html" for slug in LESSONS} <= links <= set(pages)
    assert name != "index.html" or links == set(pages)


def test_the_command_writes_each_kind_of_page_and_can_run_again(tmp_path, monkeypatch, capsys):
    names = ["cuts.html", "glossary.html", "boards/iris.html"]  # all of them would take a minute
    monkeypatch.setattr(
        "ltmr_core.cli.site.site_pages", lambda lab: {n: site.site_pages(lab)[n] for n in names}
    )
    assert main(["site", "-o", str(tmp_path)]) == 0
    assert "Wrote 3 pages" in capsys.readouterr().err
    for name, word in zip(names, ("RatioCut", "Fiedler vector", "Iris"), strict=True):
        page = (tmp_path / name).read_text(encoding="utf-8")
        assert word in page and "default-src 'none'" in page
    names.pop()
    assert main(["site", "-o", str(tmp_path)]) == 0
