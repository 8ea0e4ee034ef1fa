"""Time the reader against pandas, at one size and at ten times that.

    python -m benchmarks.reading [--rows 100000]

pandas is told the separator and the decimal mark, and keeps no cell as it was written.
"""

import argparse
import gzip
import io
import time
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from ltmr_core.io import ReadOptions, read_data

AS_THEY_ARE = ReadOptions(scale="none")
_REPEATS = 3
_BLOCK = 10_000


def forms(n_rows: int) -> dict[str, tuple[bytes, Callable[..., object]]]:
    """The same table in several forms, each with the pandas call that reads it."""
    points = np.random.default_rng(0).normal(size=(_BLOCK, 3)).round(6)
    table = pd.DataFrame(points, columns=["x", "y", "z"]).assign(name="site 1")

    def text(frame: pd.DataFrame, **how: object) -> bytes:
        header, _, rows = frame.to_csv(index=False, **how).partition("\n")
        return f"{header}\n{rows * (n_rows // _BLOCK)}".encode()

    european = {"sep": ";", "decimal": ","}
    records = table.to_json(orient="records", lines=True).encode() * (n_rows // _BLOCK)
    return {
        "CSV": (text(table), pd.read_csv),
        "CSV, gzip": (gzip.compress(text(table), 1), partial(pd.read_csv, compression="gzip")),
        "CSV, quoted text": (text(table, quoting=2), pd.read_csv),
        "Decimal commas": (text(table, **european), partial(pd.read_csv, **european)),
        "Spaces": (text(table[["x", "y", "z"]], sep=" "), partial(pd.read_csv, sep=r"\s+")),
        "JSON lines": (records, partial(pd.read_json, lines=True)),
    }


def cpu_seconds(read: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        read()
        times.append(time.process_time() - start)
    return min(times)


def read_with(peer: Callable[..., object], content: bytes) -> object:
    return peer(io.BytesIO(content))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=100_000, help="the smaller size")
    parser.add_argument("--repeats", type=int, default=_REPEATS)
    arguments = parser.parse_args()
    n_rows, repeats = max(1, arguments.rows // _BLOCK) * _BLOCK, arguments.repeats
    small, large = forms(n_rows), forms(10 * n_rows)
    print(f"| Form | {n_rows:,} rows | {10 * n_rows:,} rows | Growth | Against pandas |")
    print("|---|---|---|---|---|")
    for name, (content, peer) in large.items():
        few = cpu_seconds(partial(read_data, small[name][0], options=AS_THEY_ARE), repeats)
        many = cpu_seconds(partial(read_data, content, options=AS_THEY_ARE), repeats)
        theirs = cpu_seconds(partial(read_with, peer, content), repeats)
        print(f"| {name} | {few:.2f} s | {many:.2f} s | {many / few:.1f}× | {many / theirs:.1f}× |")


if __name__ == "__main__":
    main()
