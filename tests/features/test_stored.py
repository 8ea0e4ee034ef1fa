"""A preparation is written down without pickles, and gives the same numbers with no new fit."""

import json
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from ltmr_core import InputError
from ltmr_core.features.preparation import Preparation, prepare, restore
from ltmr_core.features.prepared import Prepared
from ltmr_core.features.stored import Stored
from ltmr_core.io import ReadOptions
from ltmr_core.readers.reading import as_data
from tests.features.test_new_rows import customers
from tests.features.test_row_order import counts, mixed, texts
from tests.features.test_surveys import ratings, series

# What projects hold. A name may be added, and a field with a default; none may change.
FORMAT = {
    "category": "column keys gaps",
    "counts": "names composition",
    "interpolate": "levels places",
    "logarithm": "knee least",
    "meaning": "columns model embeddings",
    "missing codes": "codes",
    "notation": "columns notation medians words",
    "numbers": "columns medians",
    "on a circle": "period",
    "one-hot": "columns n_levels",
    "on a sphere": "axes",
    "photographs": "model embeddings",
    "rescale": "exponent centre spread",
    "stretch": "columns",
    "tags": "columns separator tags composition",
    "unit length": "tolerance",
    "vector": "name parts medians",
    "weights": "factors",
    "whiten": "centre matrix",
    "winsorize": "low high",
    "words": "columns space",
}
RING = np.arange(30)
SOURCES = {
    "mixed": lambda rng: (mixed(rng, 100), {"exclude": ["spend"]}),
    "vectors": lambda rng: (customers(), {}),
    "scaled": lambda rng: (customers(), {"scale": "robust", "missing": "skip"}),
    "texts": lambda rng: (texts(rng, 60), {}),
    "counts": lambda rng: (counts(rng, 60), {}),
    "codes": lambda rng: (ratings(99), {}),
    "series": lambda rng: (series(rng.integers(8, 12, 150)), {"missing": "stretch"}),
    "filled in": lambda rng: (sparse.eye_array(20, 1200).tocsr(), {"scale": "none"}),
    "square points": lambda rng: (sparse.csr_array(rng.poisson(1, (20, 20))), {"kind": "points"}),
    "edges": lambda rng: (pd.DataFrame({"source": RING, "target": (RING + 1) % 30}), {}),
    "distances": lambda rng: (np.abs(RING[:, None] - RING) / 2, {}),
}


def through_json(preparation):
    arrays = []

    def put(array):
        arrays.append(array.copy())
        return {"array": len(arrays) - 1}

    text = json.dumps(preparation.to_record(), default=put, allow_nan=False)
    return json.loads(text, object_hook=lambda d: arrays[d["array"]] if "array" in d else d)


def dense(values):
    return values.toarray() if sparse.issparse(values) else values


@pytest.mark.parametrize("kind", SOURCES)
def test_the_stored_form_gives_the_same_rows(kind):
    source, options = SOURCES[kind](np.random.default_rng(0))
    data = as_data(source)
    first = prepare(data, ReadOptions(**options))
    again = restore(data, Preparation.from_record(through_json(first.preparation)))
    for name in ("values", "unclipped", "usable"):
        np.testing.assert_array_equal(*(dense(getattr(p, name)) for p in (first, again)))
    for name in ("key", "features", "remarks", "treatments", "hidden", "graph_settings"):
        assert getattr(first, name) == getattr(again, name)


@pytest.mark.parametrize("form", ["points", "dense", "sparse"])
def test_numbers_that_were_given_as_they_are_come_back_too(form):
    values = 1 / (1 + np.abs(RING[:, None] - RING)) - np.eye(30)
    values = {"points": values[:, :3], "dense": values, "sparse": sparse.csr_array(values)}[form]
    settings = {} if form == "points" else {"similarity": "precomputed"}
    first = Prepared.of("Mine", values, truth=RING % 2, graph_settings=settings)
    again = restore(first.source, Preparation.from_record(through_json(first.preparation)))
    np.testing.assert_array_equal(dense(again.values), dense(values))
    np.testing.assert_array_equal(again.truth_codes, first.truth_codes)


def test_the_stored_names_stay():
    for name, expected in FORMAT.items():
        assert set(expected.split()) <= {field.name for field in fields(Stored.by_name[name])}
    assert Stored.by_name.keys() == FORMAT.keys()


@pytest.mark.parametrize(
    "damage",
    [
        {"encoder": {"is": "os.system"}},
        {"encoder": {"is": "unit length"}},
        {"encoder": {"is": "numbers", "columns": ["nowhere"], "medians": np.zeros(1)}},
        {"transforms": [{"is": "weights", "factors": np.zeros(7)}]},
        {"transforms": [{"is": "unit length", "tolerance": "2"}]},
        {"names": None},
    ],
)
def test_a_damaged_record_is_refused(damage):
    data = as_data(customers())
    record = through_json(prepare(data).preparation)
    record["preparation"]["steps"][0] |= damage
    with pytest.raises(InputError, match="damaged"):
        restore(data, Preparation.from_record(record))


def test_a_later_version_is_refused():
    with pytest.raises(InputError, match="newer"):
        Preparation.from_record({"version": 2})


@pytest.mark.parametrize("cells", [[1.5, None, 2.5, 4.0], ["a", "", "a", "b", "b", "a"]])
def test_a_row_with_no_value_can_be_kept(cells):
    data = as_data(pd.DataFrame({"x": cells}))
    assert not prepare(data).usable.all()
    assert prepare(data, ReadOptions(missing="keep")).usable.all()
