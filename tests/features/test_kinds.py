"""Each column has one kind, and counts for what it tells."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

from ltmr_core import InputError, cluster
from ltmr_core.cli import main
from ltmr_core.features.kinds import KINDS
from ltmr_core.features.preparation import Preparation, prepare, prepare_new
from ltmr_core.features.weights import VALLEY, valley_depth
from ltmr_core.io import ReadOptions, read_data
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.readers.options import TREATMENTS
from ltmr_core.readers.reading import as_data
from tests.features.tables import (
    NAMES,
    TABLES,
    beside,
    factor,
    frame,
    often_zero,
    plain,
    whole_numbers,
)

GROUP = np.random.default_rng(7).choice(3, 400, p=[0.4, 0.33, 0.27])


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def read(table, **options):
    return read_data(table.to_csv(index=False).encode(), options=ReadOptions(**options))


def kinds(data):
    return {name: done.kind for done in data.treatments for name in done.names}


def weights(data):
    return {name: done.weight for done in data.treatments for name in done.names}


@pytest.mark.parametrize("name", TABLES)
def test_the_groups_are_found_and_new_rows_get_the_same_numbers(name, rng):
    table = TABLES[name](rng, GROUP)
    study = cluster(table)
    assert adjusted_rand_index(GROUP, study.labels) > 0.9 and study.n_clusters <= 4
    stored = Preparation.from_record(study.dataset.preparation.to_record())
    again = prepare_new(as_data(table[5:7]), stored)
    np.testing.assert_array_equal(again.values, study.dataset.values[5:7])


def test_every_kind_can_be_asked_for():
    assert KINDS.keys() <= TREATMENTS.keys()


@pytest.mark.parametrize(
    ("name", "cells", "kind"),
    [
        ("pickup_hour", range(24), "cycle"),
        ("hour", range(9, 18), "amount"),
        ("start_hour_utc", range(24), "cycle"),
        ("talk time", ["00:00:20", "00:03:05", "00:25:00"], "duration"),
        ("hours", range(24), "amount"),
        ("miles per hour", range(24), "amount"),
        ("day", ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"], "cycle"),
        ("region", ["north", "south", "east", "west"], "category"),
        ("lap", ["01:10", "01:25", "02:03"], "duration"),
        ("start", ["01:10", "11:25", "22:03"], "cycle"),
        ("wait", ["5 min", "20 min", "45 min", "2 h"], "duration"),
        ("age group", ["under 18", "18-24", "25-34", "65+"], "band"),
        ("depth", ["(0.5, 1.5]", "(1.5, 2.5]", "(2.5, 3.5]"], "band"),
        ("liking", ["Disagree", "Neutral", "Agree", "Strongly agree", "Don't know"], "band"),
    ],
)
def test_the_kind_of_a_column(name, cells, kind):
    column = np.resize(list(cells), 120)
    table = pd.DataFrame({name: column, "size": pd.factorize(column)[0] + np.linspace(0, 4, 120)})
    assert kinds(read(table))[name] == kind


def test_midnight_is_near_on_both_sides():
    values = read(frame(at=["23:00", "01:00", "03:00", "12:00"]), kind="points").values
    across, within, far = pdist(values)[[0, 3, 2]]
    assert across == pytest.approx(within) and far > 3 * across


def test_bands_keep_their_order_and_an_unseen_one_lies_between():
    data = read(frame(age=["65+", "18-24", "under 18", "35-44"] * 9), kind="points")
    assert data.values[:4, 0].argsort().tolist() == [2, 1, 3, 0]
    new = prepare_new(as_data(frame(age=["25-34", "who knows"])), data.preparation)
    assert data.values[1, 0] < new.values[0, 0] < data.values[3, 0]
    assert "'who knows' in row 2" in new.remarks[0]


def test_one_hot_columns_give_what_their_category_gives(rng):
    shop = np.array(["a", "b", "c"])[np.where(rng.random(400) < 0.2, 0, GROUP)]
    table = plain(rng, GROUP)
    spread = table.join(pd.get_dummies(pd.Series(shop), "shop", dtype=int))
    np.testing.assert_allclose(
        read(spread).values, read(table.assign(shop=shop)).values, atol=1e-12
    )


def test_short_names_do_not_win_over_a_place(rng):
    names = [" ".join(rng.choice(NAMES, 2)) for _ in GROUP]
    assert kinds(read(TABLES["WKT"](rng, GROUP).assign(shop=names))) == {"geometry": "place"}


def test_times_count_only_if_there_is_nothing_else_or_one_asks(rng):
    table = TABLES["timestamps"](rng, GROUP).assign(size=rng.normal(size=400))
    assert kinds(read(table)) == {"size": "amount"}
    assert kinds(read(table, treat={"taken": "time"})) == {"taken": "time", "size": "amount"}
    with pytest.raises(InputError, match="Too few cells of 'file' are written as a time"):
        read(table, treat={"file": "time"})


def test_a_missing_income_is_no_count_of_zero(rng):
    table = whole_numbers(rng, GROUP).join(
        pd.DataFrame(rng.poisson(0.4, (400, 12)), columns=NAMES[:12])
    )
    table.loc[:9, "income"] = np.nan
    data = read(table)
    assert "counts" not in kinds(data).values()
    income = data.values[:, data.features.index("income")]
    assert income[:10] == pytest.approx(np.median(income[10:]), abs=0.01)


def test_a_code_far_outside_the_range_is_a_gap_but_a_high_price_is_not(rng):
    table = TABLES["-999"](rng, GROUP)
    np.testing.assert_allclose(
        read(table).values, read(table.replace(-999, np.nan)).values, atol=1e-12
    )
    prices = frame(price=[*rng.integers(100, 700, 99), 999])
    assert read(prices).preparation.n_incomplete == 0


@pytest.mark.parametrize(("low", "high"), [(1000, 9999), (10**5, 10**6), (10**9, 10**10)])
def test_random_account_numbers_change_nothing(low, high, rng):
    table = plain(rng, GROUP)
    data = read(table.assign(konto=rng.integers(low, high, 400)))
    np.testing.assert_allclose(data.values, read(table).values, atol=1e-12)
    assert data.preparation.columns[-1].reason == "identifiers"


def test_the_order_of_the_columns_changes_no_weight(rng):
    table = TABLES["a marketing table"](rng, GROUP)
    assert weights(read(table)) == weights(read(table.iloc[:, ::-1]))


def test_two_columns_of_like_bands_or_clock_times_are_no_edge_list(rng):
    for spell in ("{0}0-{0}9".format, "0{}:30".format):
        cells = pd.DataFrame(rng.integers(1, 10, (200, 2)), columns=["a", "b"]).map(spell)
        assert read(cells).kind == "points"


def test_a_plain_preparation_is_that_of_the_earlier_release(rng):
    """Standardised numbers and an indicator for each flag, all in full."""
    table = TABLES["one-hot"](rng, GROUP).assign(hour=rng.uniform(0, 24, 400))
    data = prepare(as_data(table), is_plain=True)
    expected = table - table.mean()
    expected /= np.where(table.nunique() == 2, 0.5**0.5, table.std(ddof=0))
    np.testing.assert_allclose(pdist(data.values), pdist(expected))


def test_noise_counts_for_little_and_ten_copies_as_one(rng):
    copies = 4 * GROUP[:, None] + factor(rng, 400, 10, 0.1)
    found = weights(read(beside(plain(rng, GROUP), copies).assign(luck=rng.normal(size=400))))
    assert found["luck"] <= 0.4 and max(found["age"], found["visits"]) == 1
    assert sum(found[name] ** 2 for name in NAMES[:10]) == pytest.approx(1, abs=0.3)


def test_where_nothing_tells_all_count_alike(rng):
    assert set(
        weights(read(beside(frame(luck=rng.random(400)), rng.normal(size=(400, 25))))).values()
    ) == {1}


def test_where_nothing_tells_piles_of_zeros_count_for_little(rng):
    found = weights(read(beside(frame(luck=rng.random(400)), often_zero(rng, 400))))
    assert found.pop("luck") == 1 and max(found.values()) < 0.3


def test_a_valley_is_found_between_two_peaks_and_not_in_one(rng):
    for draw in (rng.normal, rng.uniform, rng.lognormal):
        assert max(valley_depth(draw(size=500).round(2)) for _ in range(10)) < VALLEY[1]
    assert valley_depth(rng.normal(5 * (np.arange(500) % 2))) > VALLEY[1]


def test_a_weight_multiplies_its_column_and_no_other(rng):
    table = plain(rng, GROUP).assign(luck=rng.normal(size=400), shop=rng.choice(["a", "b"], 400))
    data = read(table, weights={"LUCK": 3, "shop": 0.5})
    assert data.values[:, 2].std() == pytest.approx(3)
    np.testing.assert_array_equal(data.values[:, :2], read(table).values[:, :2])
    assert weights(data)["shop"] == 0.5
    assert "luck" not in read(table, weights={"luck": 0}).features
    points = table[["age", "visits"]].set_axis(["x", "y"], axis=1)
    np.testing.assert_allclose(read(points, weights={"y": 2}).values, points * [1, 2])


@pytest.mark.parametrize("given", [{"age": -1}, {"age": "3"}, {"age": np.nan}, 3, {"no": 1}])
def test_a_bad_weight_is_refused(given, rng):
    with pytest.raises(InputError, match=r"weight|no column"):
        read(plain(rng, GROUP), weights=given)


def test_the_command_takes_weights_and_says_them(rng, tmp_path, capsys):
    plain(rng, GROUP).to_csv(tmp_path / "a.csv", index=False)
    assert main(["cluster", str(tmp_path / "a.csv"), "--weights", "age=3", "--describe"]) == 0
    assert "'age': weight 3" in "".join(capsys.readouterr())
