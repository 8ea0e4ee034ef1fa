"""What each rule of `scale="auto"` adds on real tables, and how its constants matter.

python -m benchmarks.preparation --data DIR
"""

import argparse
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans

from ltmr_core import InputError, LTMRounding
from ltmr_core.io import ReadOptions, read_data
from ltmr_core.metrics import adjusted_rand_index

# A scale, and the names within ltmr_core.features that get another value.
VARIANTS: dict[str, tuple[str, dict[str, Any]]] = {
    "`auto`": ("auto", {}),
    "`none`": ("none", {}),
    "`standard`": ("standard", {}),
    "No logarithms": ("auto", {"amounts.SKEWED": np.inf}),
    "No shared units": ("auto", {"amounts._share_a_unit": lambda *_: False}),
    "Every column in full": ("auto", {"weights.FEWEST_ROWS": np.inf}),
    "Repeated amounts in full": ("auto", {"weights.SAME_AMOUNT": (2, 3)}),
    "Lone steps in full": ("auto", {"weights.LONE_STEP": np.inf}),
}


def scores(path: Path, scale: str, known: dict[str, list[float]]) -> list[float]:
    """The ARI of k-means told k, and of `refined`. Rows left out are one more cluster."""
    truth = pd.factorize(pd.read_csv(path.with_suffix(".labels")).iloc[:, -1])[0]
    try:
        data = read_data(path, options=ReadOptions(scale=scale, missing="skip"))
    except InputError:
        return [0, 0]
    if (key := data.key) not in known:
        models = KMeans(truth.max() + 1, n_init=10, random_state=0), LTMRounding()
        found = (data.with_clusters(model.fit_predict(data.values))["cluster"] for model in models)
        known[key] = [adjusted_rand_index(truth, labels.to_numpy()) for labels in found]
    return known[key]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    paths = sorted(parser.parse_args().data.glob("real/tables/*.csv"))
    if not paths:
        raise SystemExit("No real/tables/NAME.csv in that folder. Check --data.")
    known: dict[str, list[float]] = {}
    print("| Preparation | k-means, told k | `refined` |\n|---|---|---|")
    for title, (scale, changes) in VARIANTS.items():
        with ExitStack() as stack:
            for name, value in changes.items():
                stack.enter_context(patch(f"ltmr_core.features.{name}", value))
            means = np.mean([scores(path, scale, known) for path in paths], axis=0)
        print(f"| {title} | {means[0]:.2f} | {means[1]:.2f} |", flush=True)


if __name__ == "__main__":
    main()
