"""Work each lesson's exercises, and compare the results with the answers that it gives."""

import re
from pathlib import Path

import numpy as np
import pytest

from ltmr_core.present.lessons.catalogue import LESSONS, NUMBERS
from ltmr_core.present.lessons.topics import eigengap, laplacian, latent_class, vibrations

GUIDE = (Path(__file__).parents[3] / "docs" / "teaching.md").read_text(encoding="utf-8")


def span(ks):
    assert ks == list(range(ks[0], ks[-1] + 1))
    return f"{ks[0]} to {ks[-1]}" if ks[1:] else f"only {ks[0]}"


def rings_apart(run, lab):
    yield span([k for k in range(1, 31) if run("graph", k=k).check.holds])


def right_graphs(run, lab):
    yield ", and ".join(
        span([k for k in range(1, 21) if run("graphs", similarity=name, k=k).check.holds])
        for name in ("mutual", "knn")
    )


def first_leak(run, lab):
    yield next(k for k in range(1, 31) if not run("walk", k=k, steps=50).check.holds)


def eigenvalues_by_hand(run, lab):
    def values(**setting):
        return lab.spectrum(run("laplacian", **setting).subject).values

    (total,) = {values(edges=on).sum().round(6) for on in (laplacian.START, {*laplacian.EDGES})}
    yield f"{total:g}, with or without it"
    yield np.count_nonzero(values(graph="points", moved=[("H", 0, -1.7)], removed={"HO"}) == 0)


def cheapest_cuts(run, lab):
    sides = (np.arange(1, 2**19)[:, None] >> np.arange(20) & 1).astype(np.float32)
    for graph, by_degree in (("groups", True), ("cockroach", False)):
        similarity = run("cuts", graph=graph).subject.dataset.values.astype(np.float32)
        sizes = similarity.sum(axis=1) if by_degree else np.ones(20)
        cut, size = (sides @ similarity * (1 - sides)).sum(axis=1), sides @ sizes
        yield f"{(cut / size + cut / (sizes.sum() - size)).min():.3f}"


def one_zero(run, lab):
    yield next(k for k in range(1, 31) if run("zeros", k=k).check.number == 1)


def exact_spots(run, lab):
    yield max(k for k in range(1, 31) if "exactly" in run("embedding", k=k).check.finding)


def below_every_degree(run, lab):
    subject = run("laplacians", sigma=2.5).subject
    degrees = lab.graph(subject).affinity_matrix().sum(axis=1)
    yield np.count_nonzero(lab.spectrum(subject).values < degrees.min())


def last_promise(run, lab):
    strengths = eigengap.STRENGTHS
    yield max(at for at in strengths if "at most" in run("eigengap", strength=at).check.finding)


def upper_vibrations(run, lab):
    subject = run("vibrations").subject
    vectors = lab.spectrum(subject).vectors.T[2:12]
    yield sum(vibrations.home_of(vector, subject.truth) == 0 for vector in vectors)


def marks(run, lab):
    both = (lab.bits(run("binarize", delta=delta).subject) for delta in (0.1, 0.9))
    yield " and ".join(str(bits.matrix[:, 8:10].sum()) for bits in both)


def five_groups(run, lab):
    yield next(q for q in range(1, 13) if run("overlay", q=q).check.number == 5)


def free_parameters(run, lab):
    flips = LESSONS["latent-class"].defaults["flips"]
    bits, _ = latent_class.spoiled_bits(lab, run("latent-class").subject, flips)
    yield latent_class.fit(bits)[0][-1].n_parameters


def without_spill(run, lab):
    yield ", ".join(str(q) for q in range(2, 11) if run("tree", q=q).check.holds)


def weakest_bridge_and_best_count(run, lab):
    weights = (i / 100 for i in range(101))
    yield next(w for w in weights if not run("graceful", weight=w, method="naive").check.holds)
    yield " and ".join(
        min(("40", "12"), key=lambda count: run("graceful", K=count, **setting).check.number)
        for setting in ({"weight": 0.2}, {"disturbance": "noise", "level": 8})
    )


def few_enough_for_bic(run, lab):
    counts = range(200, 801, 100)
    yield ", ".join(str(n) for n in counts if run("choosing-q", score="bic", n=n).check.holds)


def ideal_blobs(run, lab):
    subject = run("refined", spread=0.2).subject
    assert lab.spectrum(subject).n_components == subject.n_clusters
    found = (lab.analysis(subject.using(method=method)) for method in ("paper", "refined"))
    yield " and ".join(str(analysis.clustering.n_clusters) for analysis in found)


def split_sky(run, lab):
    yield next(f"e{j}" for j in range(2, 17) if not run("images", vector=j).check.holds)


SOLUTIONS = {
    "graph": rings_apart,
    "graphs": right_graphs,
    "walk": first_leak,
    "laplacian": eigenvalues_by_hand,
    "cuts": cheapest_cuts,
    "zeros": one_zero,
    "embedding": exact_spots,
    "laplacians": below_every_degree,
    "eigengap": last_promise,
    "vibrations": upper_vibrations,
    "binarize": marks,
    "overlay": five_groups,
    "latent-class": free_parameters,
    "tree": without_spill,
    "graceful": weakest_bridge_and_best_count,
    "choosing-q": few_enough_for_bic,
    "refined": ideal_blobs,
    "images": split_sky,
}


@pytest.mark.parametrize("slug", LESSONS)
def test_the_answers_are_right(slug, run, lab):
    answers = [exercise.answer for exercise in LESSONS[slug].exercises]
    assert [str(answer) for answer in SOLUTIONS[slug](run, lab)] == answers


def test_the_guide_gives_each_links_real_parameters():
    rows = re.findall(r"^\| (\d+) \| `([a-z-]+)` \| .+? \| (.+?) \|", GUIDE, re.MULTILINE)
    assert {slug: int(number) for number, slug, _ in rows} == NUMBERS
    for _, slug, cell in rows:
        names = re.findall(r"`(\w+)`", re.sub(r"\(.*?\)", "", cell))
        assert names == list(LESSONS[slug].defaults)
