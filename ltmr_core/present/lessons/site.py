"""The lessons, the glossary and the samples' boards as static pages, each complete in itself."""

import gzip
import json
import re
from base64 import b64encode
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

import jinja2
import numpy as np
from latex2mathml.converter import convert

from ltmr_core.cache import Cache
from ltmr_core.datasets import SAMPLES, load_sample
from ltmr_core.features.prepared import SampleChoice
from ltmr_core.present.board.linking import linked
from ltmr_core.present.board.page import web_page
from ltmr_core.present.glossary import find_terms, terms_of
from ltmr_core.present.lessons.catalogue import COURSES, INTRODUCTION, LESSONS, NUMBERS, TITLE
from ltmr_core.present.lessons.controls import Choice, Slider, Values
from ltmr_core.present.lessons.lab import Lab
from ltmr_core.present.lessons.lesson import MARKDOWN, WEB_FOLDER, Lesson
from ltmr_core.present.lessons.sketches import thumbnail_of
from ltmr_core.present.plots.style import slot_rgb
from ltmr_core.progress import report
from ltmr_core.study.workspace import fresh_study

_DELTAS = (0.02, 0.05, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)  # that a board offers
_FORMULA = re.compile(r"(\$\$?)(.+?)\1", re.DOTALL)
_WORTH_SHARING = 80  # characters of JSON


def site_pages(lab: Lab) -> dict[str, Callable[[], str]]:
    """By its path in the site, the function that makes each page."""
    return {
        **{f"{slug}.html": partial(lesson_page, each, lab) for slug, each in LESSONS.items()},
        "glossary.html": partial(_page, "glossary", "Glossary", terms=find_terms("")),
        **{f"boards/{key}.html": partial(_board_page, key) for key in SAMPLES},
        "index.html": partial(_front_page, lab),
    }


def lesson_page(lesson: Lesson, lab: Lab) -> str:
    """With its display worked out for every setting that its controls offer."""
    parts: dict[str, int] = {}

    def shared(item: Any) -> Any:
        """Whatever is large is stored once, since most of a display is that of its neighbours."""
        if isinstance(item, dict):
            item = {name: shared(each) for name, each in item.items()}
        elif isinstance(item, list | tuple) and item and isinstance(item[0], dict | list | str):
            item = [shared(each) for each in item]
        text = _json(item)
        return item if len(text) < _WORTH_SHARING else {"part": parts.setdefault(text, len(parts))}

    displays = {}
    for values in saved_settings(lesson):
        report("Working out the lesson's answers")
        key = ",".join(lesson.control(name).format(value) for name, value in values.items())
        displays[key] = _json(shared(lesson.run(lab, **values).described()))
    described = lesson.described(lab)
    for control, about in zip(lesson.controls, described["controls"], strict=True):
        if isinstance(control, Slider):
            about["positions"] = _offered(lesson, control)
    saved = _json({"lesson": described, "displays": displays, "parts": list(parts)})
    before, _, after = ["", *LESSONS, ""][NUMBERS[lesson.slug] - 1 :][:3]
    return _page(
        "lesson",
        lesson.title,
        lesson=lesson,
        before=before,
        after=after,
        terms=terms_of(lesson.slug),
        formulas=with_formulas(lesson.formulas),
        saved=b64encode(gzip.compress(saved.encode(), 6, mtime=0)).decode(),
        script=linked(WEB_FOLDER / "site.js"),
    )


def saved_settings(lesson: Lesson) -> Iterator[Values]:
    """Every combination of the controls that need a new display, without those that do not act."""
    deciding = [c for c in lesson.controls if isinstance(c, Slider | Choice) and not c.is_local]
    choices = {c.name: c.options for c in deciding if isinstance(c, Choice)}
    for chosen in product(*choices.values()):
        made = dict(zip(choices, chosen, strict=True))
        offers = {
            c.name: _offered(lesson, c) if isinstance(c, Slider) else [made[c.name]]
            for c in deciding
            if c.acts(made)
        }
        yield from (dict(zip(offers, each, strict=True)) for each in product(*offers.values()))


def _offered(lesson: Lesson, slider: Slider) -> list[float]:
    """Its ends, the multiples of its `saved_step`, and the values that the lesson jumps to."""
    step = slider.saved_step or slider.step
    multiples = step * np.arange(np.ceil(slider.low / step), slider.high / step)
    jumps = lesson.defaults, lesson.breaking, lesson.prediction.setting
    named = [setting[slider.name] for setting in jumps if slider.name in setting]
    return sorted({slider.parse(f"{at:g}") for at in (slider.low, slider.high, *multiples, *named)})


def with_formulas(markdown: str) -> str:
    """As HTML, with the LaTeX as MathML, which browsers set by themselves."""
    formulas = (
        convert(latex, display="block" if dollars == "$$" else "inline")
        for dollars, latex in _FORMULA.findall(markdown)
    )
    html = re.sub(r"\$", lambda _: next(formulas), MARKDOWN.render(_FORMULA.sub("$", markdown)))
    # As an identifier, a function's name would run into the letters beside it.
    return re.sub("<mi>(log|exp|sin)</mi>", r'<mo lspace=".15em" rspace=".15em">\1</mo>', html)


def _board_page(key: str) -> str:
    study = fresh_study(SampleChoice(key), Cache())
    return web_page(study, question=SAMPLES[key].description, deltas=_DELTAS, eigenvectors=[10])


def _front_page(lab: Lab) -> str:
    def cover(key: str) -> str:
        sample = load_sample(key)
        centred = sample.points - sample.points.mean(axis=0)
        is_flat = centred.shape[1] == 2
        places = centred if is_flat else centred @ np.linalg.svd(centred, False)[2][:2].T
        return thumbnail_of(places, slot_rgb(sample.labels))

    return _page(
        "front",
        TITLE,
        introduction=INTRODUCTION,
        courses=COURSES,
        covers={slug: lesson.thumbnail(lab) for slug, lesson in LESSONS.items()},
        samples=[(sample, cover(key)) for key, sample in SAMPLES.items()],
    )


def _page(page: str, title: str, **content: Any) -> str:
    templates = jinja2.Environment(loader=jinja2.FileSystemLoader(WEB_FOLDER), autoescape=True)
    styles = linked(WEB_FOLDER / "site.css")
    template = templates.get_template("site.html")
    return template.render(page=page, title=title, styles=styles, numbers=NUMBERS, **content)


def _json(item: Any) -> str:
    return json.dumps(item, separators=(",", ":"), allow_nan=False, ensure_ascii=False)
