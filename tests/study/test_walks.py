import io
import random
from pathlib import Path

import pandas as pd
import pytest

import ltmr_core
from ltmr_core.cache import Cache
from ltmr_core.features.prepared import SampleChoice
from ltmr_core.present.python_code import python_code
from ltmr_core.present.tables import clustered_table
from ltmr_core.readers.options import File
from ltmr_core.study.project_file import project_bytes
from ltmr_core.study.workspace import Workspace, carried_over, fresh_study
from tests.walks import KINDS, Walk

CACHE = Cache()


class OnWorkspace:
    def __init__(self):
        first = fresh_study(SampleChoice(), CACHE).with_settings(n_eigenvectors=8)
        self.space, self.visited = Workspace().open(first), []

    @property
    def study(self):
        return self.space.study

    def upload(self, name, content):
        Path(name).write_bytes(content)
        self.visited.append(self.space.current)
        if name in self.space.histories:
            self.space = self.space.show(name)
        else:
            self.space = self.space.open(carried_over(self.study, File(name, content)), name)

    def raise_delta(self, delta):
        self.space = self.space.commit(self.study.with_settings(delta=delta), "delta")

    def rename(self, row, name):
        self.space = self.space.commit(self.study.rename(self.study.labels[row], name))

    def merge(self, row, other):
        self.space = self.space.commit(self.study.merge(*self.study.labels[[row, other]]))

    def undo(self):
        self.space = self.space.undo()

    def redo(self):
        self.space = self.space.redo()

    def back(self):
        self.space = self.space.show(self.visited.pop())

    def reload(self):
        """The workspace is kept, but not always what it has worked out."""
        self.study.cache.__init__()

    def save_restart_and_open(self):
        saved = ltmr_core.open_study(project_bytes(self.study.to_project()))
        self.space = Workspace().open(saved, saved.name)

    def check(self, name, expected, steps):
        study = self.study
        assert (study.name, study.settings.delta) == (name, expected.delta), steps
        file = ltmr_core.io.table_bytes(clustered_table(study), ".parquet")
        tables = {"rows": study.rows, "download": pd.read_parquet(io.BytesIO(file))}
        if len(steps) % 5 == 0:
            exec(python_code(study), script := {"print": lambda _: None})
            tables["script"] = script["study"].rows
            tables["project"] = ltmr_core.open_study(project_bytes(study.to_project())).rows
            tables["assigned"] = study.assign(name)
        for source, table in tables.items():
            names = table.get("cluster_name", [None] * len(table))
            expected.check(table["cluster"], names, (source, steps))
            assert table["cluster"].tolist() == study.labels.tolist(), (source, steps)


@pytest.mark.parametrize("seed", range(4))
def test_rows_downloads_script_and_project_follow_any_sequence_of_steps(
    seed, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    kinds = random.Random(seed).choices(KINDS, (2, 2, 4, 3, 4, 3, 2, 1, 1), k=40)
    Walk(OnWorkspace(), seed).take(kinds)
