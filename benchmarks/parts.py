"""Time, memory and agreement of `ltmr cluster PARTS/ --sample 100000`, on rows of 16 columns.

python -m benchmarks.parts [--millions 1 10] [--parts 10] [--format parquet] [--no-full-fit]
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
from pyarrow import csv, parquet

from ltmr_core.arrays import Ints
from ltmr_core.metrics import adjusted_rand_index

N_COLUMNS, N_CLUSTERS = 16, 20
_MOST_FOR_A_FULL_FIT = 1_000_000


def write_parts(folder: Path, n_rows: int, n_parts: int, suffix: str) -> Ints:
    """Gaussians whose shares go as 1/rank, and whose centres lie some 8 σ apart."""
    rng, shares = np.random.default_rng(0), 1 / np.arange(1, N_CLUSTERS + 1)
    centres = rng.normal(0, 1.5, (N_CLUSTERS, N_COLUMNS))
    truth = rng.choice(N_CLUSTERS, n_rows, p=shares / shares.sum())
    folder.mkdir()
    for number, labels in enumerate(np.array_split(truth, n_parts)):
        columns = {f"x{c}": rng.normal(centres[labels, c]).round(5) for c in range(N_COLUMNS)}
        write = parquet.write_table if suffix == "parquet" else csv.write_csv
        write(pa.table(columns), folder / f"{number:04}.{suffix}")
    return truth


def measure(*arguments: object) -> tuple[float, float]:
    """The CPU seconds of all the processes of `ltmr`, and the most GB that any one of them held."""
    seconds, peak = {}, 0
    with subprocess.Popen([sys.executable, "-m", "ltmr_core", *map(str, arguments), "-q"]) as run:
        parent = psutil.Process(run.pid)
        while run.poll() is None:
            with suppress(psutil.Error):
                for process in (parent, *parent.children(recursive=True)):
                    peak = max(peak, process.memory_info().rss)
                    seconds[process.pid] = sum(process.cpu_times()[:2])
            time.sleep(0.1)
    if run.returncode:
        raise SystemExit(f"ltmr {arguments[0]} failed.")
    return sum(seconds.values()), peak / 1e9


def labels_in(*paths: Path) -> Ints:
    tables = (
        pd.read_parquet(path, columns=["cluster"])
        if path.suffix == ".parquet"
        else pd.read_csv(path, usecols=["cluster"])
        for path in paths
    )
    return np.concatenate([table["cluster"] for table in tables])


def print_row(folder: Path, n_rows: int, options: argparse.Namespace) -> None:
    parts, labelled = folder / "parts", folder / "labelled"
    truth = write_parts(parts, n_rows, options.parts, options.format)
    seconds, peak = measure("cluster", parts, "--sample", 100_000, "-o", labelled)
    labels, beside = labels_in(*sorted(labelled.glob("0*"))), "| | "
    if options.full_fit and n_rows <= _MOST_FOR_A_FULL_FIT:
        read = parquet.read_file if options.format == "parquet" else csv.read_csv
        whole, result = folder / "whole.parquet", folder / "clusters.parquet"
        parquet.write_table(pa.concat_tables(map(read, sorted(parts.iterdir()))), whole)
        full_seconds, _ = measure("cluster", whole, "-o", result)
        agreement = adjusted_rand_index(labels_in(result), labels)
        beside = f"| {seconds / full_seconds:.2f} | {agreement:.3f} "
    print(
        f"| {n_rows:,} | {seconds:.0f} | {peak:.2f} | {labels.max() + 1} "
        f"| {adjusted_rand_index(truth, labels):.3f} {beside}|",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--millions", nargs="+", type=float, default=[1, 10])
    parser.add_argument("--parts", type=int, default=10)
    parser.add_argument("--format", choices=("parquet", "csv"), default="parquet")
    parser.add_argument("--no-full-fit", dest="full_fit", action="store_false")
    options = parser.parse_args()
    print("| Rows | CPU seconds | Peak GB | Clusters | ARI | CPU ÷ a full fit's | ARI with it |")
    print("|---" * 7 + "|")
    for millions in options.millions:
        with tempfile.TemporaryDirectory() as folder:
            print_row(Path(folder), round(millions * 1e6), options)


if __name__ == "__main__":
    main()
