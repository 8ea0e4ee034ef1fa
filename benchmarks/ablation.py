"""What each part of the refined method adds: the score with that part taken out.

python -m benchmarks.ablation --data DIR [--every 1]

All variants of a set share its graph and the fitted weights. A set scores its ARI, as in `real` and
`points`. ± is the standard error of the paired difference. `scripts.fit_levels --without` does the
same for each term of the score, and fits the others again.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import pandas as pd

from benchmarks.data import find_real_sets, load_point_sets
from ltmr_core.arrays import Ints
from ltmr_core.graph import SimilarityGraph
from ltmr_core.hierarchy.method import choose_level, grow_hierarchy
from ltmr_core.hierarchy.parameters import TEST_WEIGHTS, Parameters
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.pipeline import Analysis
from ltmr_core.settings import Settings

WHOLE = "As it is"
VARIANTS = {
    "One Lanczos step for a Fiedler vector": Parameters(lanczos_steps=1),
    "No modularity moves": Parameters(moves=0),
    "No degree correction": Parameters(degree_power=0),
    "No test for structure": Parameters(test_weights={kind: {"bar": 1} for kind in TEST_WEIGHTS}),
}


def variants(graph: SimilarityGraph) -> dict[str, Ints]:
    """The method's labels, and those that it would have had without each part."""
    whole = grow_hierarchy(graph)
    trees = {WHOLE: whole, "Borders not settled": replace(whole, settles=False)}
    trees |= {name: grow_hierarchy(graph, parameters) for name, parameters in VARIANTS.items()}
    return {name: choose_level(tree).labels for name, tree in trees.items()}


def scores_of(found: Analysis, references: list[Ints]) -> dict[str, float]:
    """The best ARI over the references, in which 0 marks noise."""
    return {
        name: max(adjusted_rand_index(known[known > 0], labels[known > 0]) for known in references)
        for name, labels in variants(found.graph).items()
    }


def cells(scores: pd.DataFrame) -> pd.Series:
    """Each variant's mean, and its difference from the whole method."""
    change = scores.sub(scores[WHOLE], axis=0)
    return pd.Series(
        {
            name: f"{scores[name].mean():.3f}"
            + f" ({change[name].mean():+.3f} ± {change[name].sem():.3f})" * (name != WHOLE)
            for name in scores
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR")
    parser.add_argument("--every", type=int, default=1, help="use every n-th set")
    options = parser.parse_args()
    real = []
    for dataset, classes in (
        each.read() for each in find_real_sets(options.data)[:: options.every]
    ):
        found = Analysis(dataset.values, Settings(**dataset.graph_settings))
        real.append(scores_of(found, [classes[dataset.usable]]))
    shapes = [
        scores_of(Analysis(data.points, Settings()), data.references)
        for data in load_point_sets(options.data)[:: options.every]
    ]
    print(f"| Variant | Real ({len(real)}) | Shapes ({len(shapes)}) |\n|---|---|---|")
    for name, row in pd.concat(
        [cells(pd.DataFrame(each)) for each in (real, shapes)], axis=1
    ).iterrows():
        print(f"| {name} | {' | '.join(row)} |")


if __name__ == "__main__":
    main()
