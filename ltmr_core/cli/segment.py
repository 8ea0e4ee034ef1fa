"""`ltmr segment`."""

from argparse import Namespace
from pathlib import Path

from ltmr_core.cli.console import say, showing_stages
from ltmr_core.cli.options import given
from ltmr_core.cli.tables import check_save
from ltmr_core.errors import InputError
from ltmr_core.files import check_output, write_whole
from ltmr_core.images import cutout_png, labels_png, mask_png, overlay_png, read_image
from ltmr_core.images.marks import as_marks
from ltmr_core.images.measuring import segments_csv
from ltmr_core.images.settings import ImageSettings
from ltmr_core.readers.options import File
from ltmr_core.readers.pictures import read_marks
from ltmr_core.readers.reading import read_pictures
from ltmr_core.study.sources import source_of
from ltmr_core.study.study import Study, new_study
from ltmr_core.wording import quoted


def segment(arguments: Namespace) -> int:
    inputs = [
        path for path in (arguments.image, arguments.marks, *(arguments.together or ())) if path
    ]
    output, overlay, table = arguments.output, arguments.overlay, arguments.table
    _check_outputs(
        inputs,
        [
            (output, ".png"),
            (overlay, ".png"),
            (arguments.cutout, ".png"),
            (table, ".csv"),
            (arguments.save, None),
        ],
    )
    check_save(arguments, inputs)
    with showing_stages(quiet=arguments.quiet):
        study = _study(arguments)
        picture, found = study.segments.picture, study.segments.result
    if arguments.save:
        study.save(arguments.save)
    is_subject = found.task == "subject"
    write_whole(
        output, mask_png(found.labels == 1) if is_subject else labels_png(found.labels), inputs
    )
    if arguments.cutout:
        write_whole(arguments.cutout, cutout_png(picture, found.labels, soft=True), inputs)
    if overlay:
        write_whole(overlay, overlay_png(picture, found.labels, arguments.overlay_style), inputs)
    if table:
        write_whole(table, segments_csv(picture, found.labels, study.segments.things), inputs)
    if not arguments.quiet:
        for remark in found.remarks:
            say(f"Note: {remark}")
        say(f"Found {found.headline[0].lower()}{found.headline[1:]}. {found.found_by}")
    return 0


def _study(arguments: Namespace) -> Study:
    settings = given(arguments, ImageSettings)
    if arguments.together is not None:
        settings["task"] = "together"
    clicks = [(*place, True) for place in arguments.keep] + [
        (*place, False) for place in arguments.drop
    ]
    if settings.get("task") != "subject" and (
        clicks or arguments.cutout or "threshold" in settings
    ):
        raise InputError(
            "--keep, --drop, --threshold and --cutout are for the subject. Add --subject."
        )
    settings |= {"clicks": clicks, "region": arguments.corners}
    ImageSettings(**settings)  # refuses a method that lacks its count, which a study would guess
    stretch = arguments.stretch.split(",") if "," in arguments.stretch else arguments.stretch
    paths = [arguments.image, *(arguments.together or ())]
    study = new_study(
        read_pictures([*map(File.of, paths)]) if paths[1:] else source_of(paths[0]), {}
    )
    if not study.is_picture:
        read_image(arguments.image)  # says why it is none
    study = study.with_settings(
        page=arguments.page, stretch=stretch, spread=arguments.spread, **settings
    )
    if not arguments.marks:
        return study
    return study.with_marks(as_marks(read_marks(arguments.marks), study.segments.picture.shape))


def _check_outputs(inputs: list[Path], outputs: list[tuple[Path | None, str | None]]) -> None:
    paths = [path for path, _ in outputs if path]
    for path, suffix in outputs:
        if path:
            check_output(path, inputs)
            if suffix and path.suffix.lower() not in (suffix, ""):
                kind = suffix[1:].upper()
                raise InputError(
                    f"{quoted(path, 200)} would hold a {kind}. End its name in {suffix}."
                )
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("Two of the results have the same name. Give each its own.")
