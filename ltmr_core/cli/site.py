"""`ltmr site`: the lessons, the glossary and the samples' boards as static pages."""

from argparse import Namespace

from ltmr_core.cache import Cache
from ltmr_core.cli.console import say, showing_stages
from ltmr_core.cli.folders import Record
from ltmr_core.present.lessons.lab import Lab
from ltmr_core.present.lessons.site import site_pages
from ltmr_core.progress import report, within


def site(arguments: Namespace) -> int:
    lab = Lab(Cache(max_bytes=200_000_000, max_entries=1000))
    record, pages = Record(arguments.output), site_pages(lab)
    record.begin(pages)
    with showing_stages(quiet=arguments.quiet):
        for done, (name, make) in enumerate(pages.items()):
            with within(f"Writing {name}", done / len(pages)):
                report(name)
                record.write(name, make().encode())
    if not arguments.quiet:
        say(f"Wrote {len(pages)} pages. Open {arguments.output / 'index.html'}")
    return 0
