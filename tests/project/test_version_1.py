"""Projects of release 0.2, of files that today's reader takes otherwise.

The numbers of rows, and the names, are those that release 0.2 gave.
"""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy import sparse

from ltmr_core import open_study
from ltmr_core.project import Project
from ltmr_core.study.project_file import project_bytes

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
RNG = np.random.default_rng(0)


def csv(columns, **options):
    return pd.DataFrame(columns).to_csv(index=False, **options).encode()


def saved(write, matrix, **options):
    write(stream := io.BytesIO(), sparse.coo_array(matrix), **options)
    return stream.getvalue()


def graphml(body):
    start = (
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="undirected">'
    )
    edges = "".join(f'<edge source="{a}" target="{b}"/>' for a, b in ("ab", "bc", "ay", "cx"))
    return (
        f'{start}<node id="a"/>{body}<node id="b"/><node id="c"/>{edges}</graph></graphml>'.encode()
    )


INNER = '<graph><node id="x"/><node id="y"/><node id="z"/><edge source="x" target="z"/></graph>'
POINTS = csv(RNG.normal(size=(40, 2)).round(3), header=["x", "y"])
YEARS = pd.DataFrame(
    RNG.integers(1000, 5000, (30, 30)), [f"land {i}" for i in range(30)], range(1990, 2020)
)
RATINGS = np.where(RNG.random((40, 12)) < 0.05, 99, RNG.integers(1, 6, (40, 12)))
COUNTS = RNG.poisson(0.2, (30, 1200)) * (np.arange(30) > 1)[:, None]
WORDS = ["late", "parcel", "refund", "broken", "thanks", "screen", "never", "arrived"]
PAIRS = [(i, (i % 2) * 10 + j) for i in range(24) for j in RNG.choice(10, 3, replace=False)]
SENTENCES = [" ".join(RNG.choice(WORDS, 6)) for _ in range(40)]

# Each file's name, its content, how gaps were treated, and its rows or their number.
FILES = {
    "years.csv": (YEARS.to_csv(index_label="land").encode(), "fill", 31),
    "hole.csv": (POINTS[:200] + b"\0" * 20 + POINTS[200:], "fill", 40),
    "nested.graphml": (graphml(f'<node id="g">{INNER}</node>'), "fill", "agbcyx"),
    "yed.graphml": (
        graphml(f'<node id="g" yfiles.foldertype="group">{INNER}</node>'),
        "fill",
        "agxyzbc",
    ),
    "flags.tab": (
        b"x\ty\tname\n\t\t\n\t\tmeta\n"
        + b"".join(b"%d.5\t%d\tn%d\n" % (i, i * i, i) for i in range(12)),
        "fill",
        13,
    ),
    "titled.net": (
        b"A title\n*Vertices 9\n*Edges\n"
        + b"".join(b"%d %d\n" % (i, i % 9 + 1) for i in range(1, 10)),
        "fill",
        11,
    ),
    "matrix.mtx": (saved(scipy_io.mmwrite, RNG.poisson(1, (30, 12))), "fill", 30),
    "empty_rows.npz": (saved(sparse.save_npz, COUNTS), "fill", 30),
    "codes.csv": (csv(RATINGS, header=[f"Q{i}" for i in range(12)]), "skip", 40),
    "tickets.csv": (
        csv({"text": ["", *SENTENCES[1:]], "minutes": RNG.normal(size=40)}),
        "fill",
        40,
    ),
    "clubs.csv": (
        csv([(f"m{a}", f"c{b}") for a, b in PAIRS], header=["member", "club"]),
        "fill",
        72,
    ),
    "ratings.edges": (csv(PAIRS, header=["user", "item"]), "fill", 24),
}


def version_1(name, labels):
    content, missing, _ = FILES[name]
    project = Project(
        kind="table",
        name=name,
        source=content,
        labels=labels,
        names={1: "Kept"},
        options={"scale": "auto", "missing": missing},
        choices={"q": None, "level": None, "is_similarity_named": False, "is_pasted": False},
    )
    return project_bytes(project)


@pytest.mark.parametrize("name", FILES)
def test_the_labels_stay_on_their_rows(name, tmp_path):
    content, _, rows = FILES[name]
    labels = (np.arange(rows if isinstance(rows, int) else len(rows)) % 3 == 2).astype(int)
    if name in ("flags.tab", "titled.net"):  # a line of the heading was a row, without numbers
        labels[int(name == "titled.net")] = -1
    study = open_study(version_1(name, labels))
    assert study.labels.tolist() == labels.tolist()
    assert study.clusters.name[1] == "Kept"
    if isinstance(rows, str):
        assert "".join(study.rows.node) == rows
    again = open_study(project_bytes(study.to_project()))
    assert again.labels.tolist() == labels.tolist()
    if name.endswith((".graphml", ".tab", ".net", "hole.csv")):
        return  # as new rows, these are read as any file is today
    (tmp_path / name).write_bytes(content)
    is_distinct = ~again.whole_dataset.frame.duplicated().to_numpy() & (name != "empty_rows.npz")
    assigned = again.assign(tmp_path / name).cluster.to_numpy()
    assert len(assigned) == len(labels)
    if name != "clubs.csv":  # there, rows that differ only in a column left out are one point
        assert (assigned == labels)[is_distinct].all()


def test_a_labelled_row_keeps_its_label_though_it_would_not_be_used_today():
    labels = np.array([0, 1, 1, 0])
    source = b"x,y\n1,2\n3,\n,NA\n5,7\n"
    study = open_study(project_bytes(Project(kind="table", name="a", source=source, labels=labels)))
    assert study.labels.tolist() == labels.tolist()
