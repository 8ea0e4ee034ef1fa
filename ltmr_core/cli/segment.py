"""`ltmr segment`."""

from argparse import Namespace
from typing import Any

from ltmr_core.cli.console import say, showing_stages
from ltmr_core.cli.options import given
from ltmr_core.cli.outputs import check_outputs
from ltmr_core.errors import InputError
from ltmr_core.files import write_whole
from ltmr_core.images import cutout_png, labels_png, mask_png, overlay_png
from ltmr_core.images.marks import as_marks
from ltmr_core.images.settings import TASKS, ImageSettings
from ltmr_core.readers.options import File, is_picture
from ltmr_core.readers.pictures import read_marks
from ltmr_core.readers.reading import read_pictures
from ltmr_core.study.study import new_study
from ltmr_core.wording import quoted

_SUFFIXES = {"output": ".png", "overlay": ".png", "cutout": ".png", "table": ".csv"}


def segment(arguments: Namespace) -> int:
    paths = [arguments.image, *(arguments.together or ())]
    outputs = {name: path for name in _SUFFIXES if (path := getattr(arguments, name))}
    check_outputs(arguments, [*paths, *filter(None, [arguments.marks])], *outputs.values())
    for name, path in outputs.items():
        if path.suffix.lower() not in ("", suffix := _SUFFIXES[name]):
            kind = suffix[1:].upper()
            raise InputError(f"{quoted(path, 200)} would hold a {kind}. End its name in {suffix}.")
    settings = _settings(arguments)
    with showing_stages(quiet=arguments.quiet):
        first, *others = map(File.of, paths)
        is_one_file = is_picture(first) and not others
        study = new_study(first if is_one_file else read_pictures([first, *others]), settings)
        if arguments.marks:
            marks = read_marks(arguments.marks)
            study = study.with_marks(as_marks(marks, study.segments.picture.shape))
        picture, found = study.segments.picture, study.segments.result
    if arguments.save:
        study.save(arguments.save)
    labels = found.labels
    contents = {
        "output": lambda: mask_png(labels == 1) if arguments.subject else labels_png(labels),
        "overlay": lambda: overlay_png(picture, labels, arguments.overlay_style or "tint"),
        "cutout": lambda: cutout_png(picture, labels, soft=True),
        "table": study.segments.csv,
    }
    for name, path in outputs.items():
        write_whole(path, contents[name]())
    if not arguments.quiet:
        for remark in found.remarks:
            say(f"Note: {remark}")
        say(f"Found {found.headline[0].lower()}{found.headline[1:]}. {found.reason}")
    return 0


def _settings(arguments: Namespace) -> dict[str, Any]:
    tasks = [task for task in TASKS if getattr(arguments, task) not in (None, False)]
    if len(tasks) > 1:
        raise InputError(f"--{tasks[0]} and --{tasks[1]} are different tasks. Choose one.")
    clicks = [(*place, True) for place in arguments.keep or ()]
    clicks += [(*place, False) for place in arguments.drop or ()]
    settings = given(arguments, ImageSettings)
    settings.update(task=tasks[0] if tasks else "auto", clicks=clicks)
    if not arguments.subject and (clicks or arguments.cutout or "threshold" in settings):
        raise InputError(
            "--keep, --drop, --threshold and --cutout are for the subject. Add --subject."
        )
    ImageSettings(**settings)  # refuses a method that lacks its count, which a study would guess
    stretch = arguments.stretch or "auto"
    return settings | {
        "page": 1 if arguments.page is None else arguments.page,
        "stretch": stretch.split(",") if "," in stretch else stretch,
        "spread": not arguments.no_spread,
    }
