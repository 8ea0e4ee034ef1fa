"""Time and memory of `ltmr cluster` on large files of embeddings, from the file to the output.

python -m benchmarks.large_files [--sizes 100000 1000000] [--formats npy parquet]
"""

import argparse
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from benchmarks.speed import embeddings
from ltmr_core.metrics import adjusted_rand_index

FORMATS = ("npy", "parquet")


def write_embeddings(n: int, path: Path) -> None:
    rows, topics = embeddings(n)
    np.save(path.with_name("topics.npy"), topics)
    if path.suffix == ".npy":
        np.save(path, rows)
    else:
        vectors = pa.FixedSizeListArray.from_arrays(rows.ravel(), rows.shape[1])
        parquet.write_table(pa.table({"embedding": vectors}), path, use_dictionary=False)


def print_row(n: int, path: Path) -> None:
    # A child's peak of memory starts at its parent's, so the data is made in another process.
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.apply(write_embeddings, (n, path))
    output = path.with_name("clusters.parquet")
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "ltmr_core", "cluster", path, "-o", output]
    ) as run:
        _, status, usage = os.wait4(run.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        raise SystemExit(f"ltmr cluster failed on {n:,} rows of {path.suffix}.")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    labels = pd.read_parquet(output, columns=["cluster"])["cluster"].to_numpy()
    ari = adjusted_rand_index(np.load(path.with_name("topics.npy")), labels)
    print(
        f"| {path.suffix} | {n:,} | {seconds:.0f} | {usage.ru_utime + usage.ru_stime:.0f} "
        f"| {peak / 1e9:.2f} | {peak / (n * 384 * 4):.1f}× | {labels.max() + 1} | {ari:.3f} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", nargs="+", type=int, default=[100_000, 1_000_000])
    parser.add_argument("--formats", nargs="+", choices=FORMATS, default=FORMATS)
    options = parser.parse_args()
    print("| File | Rows | Seconds | CPU seconds | Peak GB | Peak ÷ the data | Clusters | ARI |")
    print("|---" * 8 + "|")
    for suffix in options.formats:
        for n in options.sizes:
            with tempfile.TemporaryDirectory() as folder:
                print_row(n, Path(folder, f"embeddings.{suffix}"))


if __name__ == "__main__":
    main()
