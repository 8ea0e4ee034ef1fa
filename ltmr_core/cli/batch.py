"""`ltmr batch`."""

from argparse import Namespace

from ltmr_core.cli.jobs.batch import batch_jobs, is_image, list_files
from ltmr_core.cli.options import given, read_options
from ltmr_core.cli.running import run_jobs
from ltmr_core.images.settings import IMAGE_SIMILARITIES, ImageSettings
from ltmr_core.settings import SIMILARITIES, Settings


def run(arguments: Namespace) -> int:
    options = read_options(arguments)
    items = list_files(arguments.folder, arguments.output)
    for_tables, for_images = given(arguments, Settings), given(arguments, ImageSettings)
    # One --similarity serves a mixed folder: it goes to the files that it suits.
    if arguments.similarity in IMAGE_SIMILARITIES.keys() - {"auto"}:
        del for_tables["similarity"]
    elif arguments.similarity in SIMILARITIES:
        del for_images["similarity"]
    are_images = [is_image(item.source) for item in items]
    settings = None if all(are_images) else Settings(**for_tables)
    image_settings = ImageSettings(**for_images) if any(are_images) else None
    return run_jobs(
        arguments,
        items,
        lambda results: batch_jobs(
            results, options, settings, image_settings, arguments.confidence
        ),
    )
