"""`ltmr segment`."""

from argparse import Namespace
from dataclasses import asdict
from pathlib import Path

from ltmr_core.cli.console import say, showing_stages
from ltmr_core.cli.options import given
from ltmr_core.errors import InputError
from ltmr_core.images import labels_png, overlay_png, read_image, segment_image
from ltmr_core.images.image_settings import ImageSettings
from ltmr_core.io.atomic import check_output, write_whole
from ltmr_core.io.wording import counted, quoted


def run(arguments: Namespace) -> int:
    settings = ImageSettings(**given(arguments, ImageSettings))
    image, output, overlay = arguments.image, arguments.output, arguments.overlay
    _check_outputs(image, [output, overlay] if overlay else [output])
    with showing_stages(quiet=arguments.quiet):
        found = segment_image(read_image(image), **asdict(settings))
    write_whole(output, labels_png(found.labels), [image])
    if overlay:
        drawn = overlay_png(found.picture, found.labels, arguments.overlay_style)
        write_whole(overlay, drawn, [image])
    if not arguments.quiet:
        for remark in found.remarks:
            say(f"Note: {remark}")
        say(f"Found {counted(found.n_segments, 'segment')}. {found.reason}")
    return 0


def _check_outputs(image: Path, outputs: list[Path]) -> None:
    for path in outputs:
        check_output(path, [image])
        if path.suffix.lower() not in (".png", ""):
            raise InputError(f"{quoted(path, 200)} would hold a PNG. End its name in .png.")
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise InputError("The labels and the overlay have the same name. Give each its own.")
