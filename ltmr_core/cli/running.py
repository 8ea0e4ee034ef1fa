"""What `ltmr batch` and `ltmr sweep` have in common."""

from argparse import Namespace
from collections.abc import Callable, Iterable

from ltmr_core.cli import FAILED
from ltmr_core.cli.console import say
from ltmr_core.cli.jobs.results import Item, Results
from ltmr_core.cli.jobs.workers import Job, open_workers


def run_jobs(
    arguments: Namespace, items: list[Item], plan: Callable[[Results], Iterable[Job]]
) -> int:
    tell: Callable[[str], None] = (lambda line: None) if arguments.quiet else say
    where = (arguments.workers, arguments.scheduler)
    with open_workers(*where, patience=arguments.wait, tell=tell) as workers:
        results = Results(arguments.output, items, tell)
        tell(workers.describe())
        try:
            workers.run(plan(results))
        except KeyboardInterrupt:
            say("The finished results are kept. Run the same command again to go on.")
            raise
    results.write_summary()
    failures = results.failures
    earlier = f" ({results.n_resumed:,} from an earlier run)" if results.n_resumed else ""
    tell(f"{len(items) - len(failures):,} of {len(items):,} done{earlier}. See {results.summary}")
    for title, message in failures:
        say(f"Failed: {title}: {message}")
    return FAILED if failures else 0
