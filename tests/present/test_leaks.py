"""Planted values are looked for in the whole of each output."""

import io
import json
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from ltmr_core import InputError, cluster
from ltmr_core.present.maps import Projection
from ltmr_core.present.python_code import python_code
from ltmr_core.present.report import html_report
from ltmr_core.present.tables import workbook
from ltmr_core.study.sources import Pasted
from ltmr_core.study.study import Study

PLANTED = {"email": "zq-mail", "diagnosis": "zqitis", "note": "zqword", "salary": r"[ >]77,7\d\d"}


def patients():
    rng, group = np.random.default_rng(0), np.arange(80) % 2
    frame = pd.DataFrame(
        {
            "email": [f"zq-mail{row}@example.org" for row in range(80)],
            "age": (30 + 30 * group + rng.normal(0, 2, 80)).round(1),
            "mass": (60 + 30 * group + rng.normal(0, 2, 80)).round(1),
            "salary": 77_700 + 50 * group + rng.integers(0, 30, 80),
            "diagnosis": np.array(["zqitis a", "zqitis b"])[group],
            "note": [
                f"says {('zqword', 'hello')[g]} now and then {i}" for i, g in enumerate(group)
            ],
        }
    )
    frame.loc[4, "mass"] = 4_000
    return frame


def leaked(text):
    return {name for name, value in PLANTED.items() if re.search(value, text)}


def report_of(study, **options):
    return re.sub(r"<script>.*?</script>", "", html_report(study, **options), flags=re.DOTALL)


def test_a_report_holds_only_the_clustered_columns_and_those_added():
    study = cluster(patients(), columns=["age", "mass"], label_column="diagnosis").set_aside([7])
    assert leaked(study.clusters.to_csv())  # they do describe it for its owner
    report = report_of(study, stages=True)
    assert not leaked(report)
    assert "mass 4,000" in report
    for name in PLANTED:
        assert leaked(report_of(study, stages=True, columns=[name])) == {name}


def test_the_report_draws_no_other_column_as_an_axis():
    def axes(report):
        figure = json.loads(re.search(r'application/json">(.*?)</script>', report)[1])
        return [figure["layout"][axis]["title"]["text"] for axis in ("xaxis", "yaxis")]

    study, chosen = cluster(patients(), columns=["age", "mass"]), Projection("columns", (0, 2))
    assert axes(report_of(study, projection=chosen)) == ["age", "mass"]
    assert axes(report_of(study, projection=chosen, columns=["salary"])) == ["age", "salary"]
    assert "salary" not in report_of(cluster(patients(), columns=["age"]))


def test_pasted_cells_and_the_readers_remarks_stay_out_of_the_report():
    frame = patients().drop(columns="note").astype({"salary": object})
    frame.loc[:29, "salary"] = [f"zqword{row}" for row in range(30)]
    study = Study(Pasted("pasted", frame.to_csv(index=False).encode()))
    assert "zqword" in " ".join(study.remarks)
    assert "zq-mail" in python_code(study)
    assert not leaked(report_of(study, stages=True))


@pytest.mark.parametrize(
    "how", [{"exclude": list(PLANTED)}, {"treat": dict.fromkeys(PLANTED, "off")}]
)
def test_an_excluded_column_describes_nothing(how):
    study = cluster(patients(), **how)
    sheets = pd.read_excel(io.BytesIO(workbook(study)), None, engine="calamine")
    assert "Outliers" in sheets
    outputs = [sheet.to_csv() for name, sheet in sheets.items() if name != "Clusters"]
    outputs += [study.clusters.to_csv(), study._repr_html_(), study.plot().to_json()]
    assert not leaked(" ".join([*outputs, report_of(study, stages=True)]))
    with pytest.raises(InputError, match="is excluded"):
        html_report(study, columns=["email"])
    with pytest.raises(InputError, match="no column 'emial'"):
        html_report(study, columns="emial")


def test_a_graphs_report_names_its_nodes_and_holds_none_of_their_attributes():
    graph = nx.relabel_nodes(nx.barbell_graph(12, 0), "node-{}".format)
    for number, node in enumerate(graph):
        graph.nodes[node].update(diagnosis=f"zqitis {number // 12}", email=f"zq-mail{number}")
    study = cluster(graph)
    report = report_of(study, stages=True)
    assert "node-17" in report and not leaked(report)
    assert leaked(report_of(study, columns=["diagnosis"])) == {"diagnosis"}


def test_a_frames_index_and_the_texts_beside_an_embedding_stay_out_of_the_report():
    rng, frame = np.random.default_rng(0), patients().set_index("email")[["note"]]
    frame["vector"] = list(rng.normal(4 * (np.arange(80) % 2)[:, None], size=(80, 64)))
    study = cluster(frame, columns=["vector"])
    assert "zqword" in " ".join(study.result.names)
    assert not leaked(report_of(study, stages=True))
