import pandas as pd
import pytest
from sklearn.datasets import make_blobs

from ltmr_core import LTMRounding
from ltmr_core.cli import main

POINTS = make_blobs(300, centers=[(0, 0), (6, 0), (40, 0), (46, 0)], random_state=0)[0]


@pytest.fixture
def source(tmp_path):
    pd.DataFrame(POINTS, columns=["x", "y"]).to_csv(path := tmp_path / "in.csv", index=False)
    return path


def test_the_next_best_levels_stand_before_the_clusters(source):
    output = source.with_name("out.csv")
    arguments = ["cluster", str(source), "--scale", "none", "--alternatives", "2"]
    assert main([*arguments, "-o", str(output)]) == 0
    table = pd.read_csv(output)
    assert list(table) == ["x", "y", "alternative_1", "alternative_2", "cluster"]
    ranked = sorted(LTMRounding().fit(POINTS).levels_, key=lambda level: -level.score)
    for name, level in zip(["cluster", "alternative_1", "alternative_2"], ranked, strict=False):
        assert table[name].tolist() == level.labels.tolist()


@pytest.mark.parametrize("options", [["-1"], ["2", "--method", "paper"]])
def test_alternatives_that_cannot_be_had_are_refused(source, options, capsys):
    assert main(["cluster", str(source), "--alternatives", *options]) == 2
    assert "--alternatives" in capsys.readouterr().err
