"""`ltmr assign`."""

from argparse import Namespace
from pathlib import Path

from ltmr_core.cache import Cache
from ltmr_core.cli.console import say, showing_stages
from ltmr_core.cli.findings import describe_shares
from ltmr_core.cli.jobs.parts import holds_parts
from ltmr_core.cli.parts import assign_parts
from ltmr_core.cli.tables import Output, input_file
from ltmr_core.errors import InputError
from ltmr_core.project import read_project
from ltmr_core.study.labelled_rows import assigned_cells, cluster_sizes
from ltmr_core.study.saving import study_of
from ltmr_core.study.study import Study


def run(arguments: Namespace) -> int:
    if holds_parts(Path(arguments.file)):
        return assign_parts(arguments, _open_study(arguments))
    output = Output(arguments.output, arguments.file, arguments.project_file, force=arguments.force)
    with showing_stages(quiet=arguments.quiet):
        study = _open_study(arguments)
        new = study.labeller.assign(input_file(arguments.file))
    if not arguments.quiet:
        for remark in new.remarks:
            say(f"Note: {remark}")
        describe_shares(study, cluster_sizes(new.labels, study.n_clusters))
    output.write(assigned_cells(new, study.result.names))
    return 0


def _open_study(arguments: Namespace) -> Study:
    if (project := read_project(arguments.project_file)).kind == "picture":
        raise InputError(
            "This project is of a picture, which has no rows to add to. "
            "Use `ltmr segment` for another picture."
        )
    return study_of(project, Cache())
