import re

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage, sparse

from ltmr_core.datasets import load_sample
from ltmr_core.features.prepared import Prepared, Variable
from ltmr_core.graph import build_graph
from ltmr_core.io import ReadOptions, read_data
from ltmr_core.present.cards import profile_html
from ltmr_core.profiles.descriptions import profiles_of
from ltmr_core.profiles.pictures import as_pictures
from ltmr_core.profiles.profile import Describer, Profile, overview_of

GROUP = np.arange(300) % 3


def summarise(dataset, graph, labels):
    return profiles_of(Describer(dataset), graph, labels)


def profile_of(dataset, graph, rows):
    return Profile(Describer(dataset), graph, rows)


def explored(frame, **chosen):
    options = ReadOptions(scale="auto", missing="fill", kind="points", **chosen)
    table = read_data(frame.to_csv(index=False).encode(), options=options)
    dataset = table
    return dataset, build_graph(dataset.values)


def test_descriptions_name_what_was_planted_and_nothing_else():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "age": (20 + 20 * GROUP + rng.integers(0, 15, 300)),
            "luck": rng.normal(size=300).round(3),
            "plan": np.where(GROUP == 2, "<gold>", rng.choice(["free", "trial"], 300)),
            "note": [
                f"I wrote about my {('parcel', 'refund', 'password')[group]} on {day} number {row}"
                for row, (group, day) in enumerate(
                    zip(GROUP, rng.choice(["Monday", "Friday"], 300), strict=True)
                )
            ],
        }
    )
    dataset, graph = explored(frame, columns=("age", "luck", "plan"))
    young, middle, old = summarise(dataset, graph, GROUP)
    assert re.fullmatch(r"age under (3[5-9]|40)", young.rule)
    assert re.fullmatch(r"age (3[5-9]|40) to 5[4-9]", middle.rule)
    assert young.fit == middle.fit == old.fit == "fits all 100, and no other"
    assert young.name == "low age"
    markup = profile_html(profile_of(dataset, graph, np.flatnonzero(GROUP == 2)), "#000")
    assert "&lt;gold&gt;" in markup
    assert "<gold>" not in markup
    at_random = summarise(dataset, graph, rng.permutation(GROUP))
    assert all(each.description.startswith("most typical: ") for each in at_random)
    assert not any(each.name or each.aside for each in at_random)


def holds(rule, frame):
    """Read a rule as a person would."""
    result = np.ones(len(frame), bool)
    for condition in rule.split(" and "):
        name, said = re.match(r"(\w+):? (.*)", condition.replace(",", "")).groups()
        cells = frame[name]
        if ":" in condition:
            is_named = cells.astype(str).isin(said.removeprefix("not ").split(" or "))
            result &= is_named != said.startswith("not ")
        elif said.startswith("under "):
            result &= cells < float(said.split()[-1])
        elif said.startswith("at least "):
            result &= cells >= float(said.split()[-1])
        else:
            low, high = float(said.split()[0]), float(said.split()[-1])
            result &= cells.between(low, high, "left" if "under" in said else "both")
    return np.asarray(result)


def mixed_table(seed, n_groups=6):
    rng = np.random.default_rng(seed)
    labels = np.arange(360) % n_groups

    def pattern():
        return rng.normal(size=n_groups)[labels] + 0.4 * rng.normal(size=360)

    frame = pd.DataFrame(
        {
            "cost": (np.exp(pattern()) * 10.0 ** rng.integers(-3, 6)).round(7),
            "depth": pattern().round(1),
            "visits": rng.poisson(np.exp(1 + pattern() / 2)),
            "town": np.array(["Ayr", "Bath", "Cork", "Derry"])[(pattern() + 2).astype(int) % 4],
        }
    )
    return frame, labels


@pytest.mark.parametrize("seed", range(8))
def test_a_rule_read_literally_fits_as_many_as_it_says(seed):
    frame, labels = mixed_table(seed)
    dataset, graph = explored(frame)
    summaries = summarise(dataset, graph, labels)
    for cluster, summary in enumerate(summaries):
        fitted = holds(summary.rule, frame)
        said = summary.fit.replace("all", "60 of").replace("no other", "0")
        members, others = fitted[labels == cluster].sum(), fitted[labels != cluster].sum()
        assert re.match(rf"fits {members} of 60, and {others}\b", said)
        assert members > 20
        conditions = summary.rule.split(" and ")
        for left_out in conditions * (len(conditions) > 1):
            rest = " and ".join(other for other in conditions if other != left_out)
            assert holds(rest, frame).sum() > fitted.sum()
    assert len({summary.rule for summary in summaries}) == 6
    for cluster in range(6):
        is_in = labels == cluster
        for trait in summaries[cluster].traits(6, is_used=True):
            fitted = holds(trait.condition.text, frame)
            shares = fitted[is_in].mean(), fitted[~is_in].mean()
            assert (trait.inside, trait.outside) == pytest.approx(shares)


def test_a_small_cluster_that_no_single_column_singles_out_gets_its_rule():
    corners = np.repeat(np.indices((4, 4, 4)).reshape(3, -1).T, 12, axis=0)
    cells = 10 * corners + np.random.default_rng(0).uniform(size=corners.shape).round(2)
    dataset, graph = explored(pd.DataFrame(cells, columns=["width", "depth", "height"]))
    summaries = summarise(dataset, graph, np.arange(len(cells)) // 12)
    assert {each.fit for each in summaries} == {"fits all 12, and no other"}


def test_clusters_that_no_column_tells_apart_still_get_their_own_words():
    dataset, graph = explored(pd.DataFrame({"age": (GROUP > 0) * 30 + np.arange(300) // 3 / 10}))
    summaries = summarise(dataset, graph, GROUP)
    assert summaries[1].rule == summaries[2].rule
    assert len({each.description for each in summaries}) == 3
    assert len({each.name for each in summaries}) == 3


def test_what_was_not_used_comes_last_and_is_marked():
    rng = np.random.default_rng(0)
    age = Variable("age", "number", 20.0 * GROUP + rng.normal(30, 6, 300))
    tier = Variable("tier", "category", np.array(["a", "b", "c"], object)[GROUP], is_used=False)
    notes = np.array([f"the {('parcel', 'refund', 'code')[g]}, it is late" for g in GROUP], object)
    dataset, graph = with_columns(age, tier, Variable("note", "text", notes, is_used=False))
    first = summarise(dataset, graph, GROUP)[0]
    assert first.rule.startswith("age under")
    assert first.aside == (
        "not used, but stands out: tier: a (100% vs 0%), note has “parcel” (100% vs 0%)"
    )
    columns = overview_of(summarise(dataset, graph, GROUP))
    assert [(c.name, c.is_used) for c, _ in columns] == [("age", True), ("tier", False)]
    for cluster, cell in enumerate(columns[0][1][:3]):
        own, others = age.values[cluster == GROUP], age.values[cluster != GROUP]
        assert cell.value == np.median(own)
        assert cell.shade == pytest.approx(np.sign(own[:, None] - others).mean(), abs=0.02)


def with_columns(*columns):
    dataset = Prepared.of("x", np.random.default_rng(0).normal(size=(300, 2)))
    vars(dataset)["variables"] = columns
    return dataset, build_graph(dataset.values)


def test_texts_are_named_by_phrases_and_random_groups_by_nothing():
    rng = np.random.default_rng(0)
    topics = [
        ["my top up failed", "the top-up failed", "why has my top up failed"],
        ["how to withdraw", "a withdrawal", "one withdrawal", "two withdrawals"],
        ["I lost my card", "card is gone"],
    ]
    filler = ["".join(rng.choice([*"bcdfgh"], 5)) for _ in range(400)]
    texts = [f"{rng.choice(topics[g])}, {' '.join(rng.choice(filler, 6))}" for g in GROUP]
    dataset, graph = with_columns(Variable("text", "text", np.array(texts, object)))
    first, second, _ = summarise(dataset, graph, GROUP)
    assert (first.name, second.name) == ("top up failed", "withdrawal")
    assert second.description == "says “withdrawal”; fits all 100, and no other"
    for _ in range(10):
        assert not any(each.name for each in summarise(dataset, graph, rng.permutation(GROUP)))


def test_a_graph_worked_by_hand():
    ends = np.array([(0, 1), (0, 2), (0, 3), (1, 2), (3, 4), (4, 5)]).T
    matrix = sparse.csr_array((np.ones(12), (ends.ravel(), ends[::-1].ravel())))
    dataset = Prepared.of(
        "g", matrix, names=np.array([*"abcdef"]), graph_settings={"similarity": "precomputed"}
    )
    graph = build_graph(matrix, similarity="precomputed")
    first, second = summarise(dataset, graph, np.array([0, 0, 0, 0, 1, 1]))
    assert (first.size, first.neighbour, first.description) == (4, 1, "best linked: a, b, c, d")
    assert (first.kept, second.kept) == pytest.approx((8 / 9, 2 / 3))
    assert first.doubtful(1) == {3: 0.5}


def test_pictures_are_told_from_embeddings_and_curves():
    noise = np.random.default_rng(0).normal(size=(60, 12, 16))
    assert as_pictures(load_sample("digits").points).pixels.shape[1:] == (8, 8)
    blurred = ndimage.gaussian_filter(noise, (0, 1.5, 1.5)).reshape(60, -1)
    assert sorted(as_pictures(blurred).pixels.shape[1:]) == [12, 16]
    assert as_pictures(noise.reshape(60, -1)) is None
    assert as_pictures(noise.reshape(60, -1).cumsum(axis=1)) is None


@pytest.mark.parametrize("seed", range(6))
def test_an_exact_rule_wins_though_its_gap_lies_inside_a_bin(seed):
    rng = np.random.default_rng(seed)
    income = rng.normal(np.array([25_000, 95_000, 45_000])[GROUP], 4_000).round()
    visits = rng.normal(np.array([30, 12, 20])[GROUP], 2).round()
    dataset, graph = explored(pd.DataFrame({"visits": visits, "income": income}))
    rich = summarise(dataset, graph, GROUP)[1]
    assert re.fullmatch(r"income at least \S+", rich.rule)
    assert rich.fit == "fits all 100, and no other"
