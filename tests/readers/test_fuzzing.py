"""A short, seeded run of what `scripts/fuzz_readers.py` does at length."""

import random

import pytest

from ltmr_core.io import ReadOptions, read_data
from scripts.fuzz_readers import SEEDS, check

PIECES = [*b", ; \" ' [ ] { } # % * - . 0 9 inf 1e308 -1e308 1e-320 nan \\ \xff \0".split(), b"\n"]
PIECES += [b" ", b"\t", b"\r", b"9" * 25, "é²".encode()]


def mutated(data, rng):
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(data) + 1)
        piece = rng.choice([rng.choice(PIECES), b"", data[rng.randrange(len(data) + 1) :][:20]])
        data = data[:start] + piece + data[start + rng.choice([0, 0, 1, 3, 30]) :]
    return data


@pytest.mark.parametrize("index", range(len(SEEDS)))
def test_damaged_files_give_data_or_a_refusal(index):
    assert read_data(SEEDS[index], options=ReadOptions(scale="auto")).values.shape[0] > 1
    rng = random.Random(index)
    for _ in range(30):
        check(mutated(SEEDS[index], rng))
