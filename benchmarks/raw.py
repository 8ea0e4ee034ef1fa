"""From raw texts and photographs to clusters, through `ltmr cluster` in a process of its own.

python -m benchmarks.raw --data DIR [--peer PYTHON] [--only NAME ...] [--parts] [--encoders]

PYTHON is of an environment with sentence-transformers and umap-learn. The models are downloaded
unless they are here, so run it once before timing. Exits with 1 if a required figure is missed.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from sklearn.preprocessing import normalize

from ltmr_core import LTMRounding
from ltmr_core.features import transforms, words
from ltmr_core.features.texts import embed_texts
from ltmr_core.io import ReadOptions, read_data
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.models.catalogue import ENGLISH, MULTILINGUAL, text_model

PEER = Path(__file__).with_name("raw_peer.py")
LEAST = {"meaning": 0.50, "words": 0.30, "pictures": 0.80}
LEAST_COSINE = 0.99
ENCODERS = (ENGLISH.name, MULTILINGUAL.name, "sentence-transformers/all-mpnet-base-v2")
OTHER_LANGUAGES = [
    "Où est ma carte bancaire ? Ça fait deux semaines !",
    "Моя карта до сих пор не пришла.",
    "我的卡还没有到。",
    "मेरा पासवर्ड काम नहीं कर रहा 🙁",
]
WITHOUT: dict[str, dict[str, Any]] = {
    "as it is": {"STEM_LENGTH": words.STEM_LENGTH},
    "whole words": {"STEM_LENGTH": 99},
    "20 directions only": {"RESOLUTIONS": (20,)},
    "100 directions only": {"RESOLUTIONS": (100,)},
    "300 directions only": {"RESOLUTIONS": (300,)},
    "no list of stop words": {"is_english": lambda texts: False},
}


def timed(*command: object) -> dict[str, float]:
    def processor_seconds() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    start, used = time.perf_counter(), processor_seconds()
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    return {"s": time.perf_counter() - start, "CPU s": processor_seconds() - used}


def score(path: Path, labels: np.ndarray) -> float:
    """Rows in no cluster count as one more. Pictures are listed in the order of their names."""
    known = pd.read_csv(path.with_suffix(".labels"), keep_default_na=False)
    known = known.sort_values("file") if path.is_dir() else known
    return adjusted_rand_index(pd.factorize(known["label"])[0], labels + 1)


def ours(path: Path, name: str, work: Path, *flags: str) -> dict[str, float]:
    output = work / "clusters.csv"
    times = timed(sys.executable, "-m", "ltmr_core", "cluster", path, "-o", output, *flags)
    found = {name: score(path, pd.read_csv(output)["cluster"].to_numpy())}
    return found | {f"{name} {unit}": seconds for unit, seconds in times.items()}


def peers(path: Path, python: Path, work: Path) -> dict[str, float]:
    times = timed(python, PEER, path, work / "peer.npz")
    found = {"peer": score(path, np.load(work / "peer.npz")["labels"])}
    return found | {f"peer {unit}": seconds for unit, seconds in times.items()}


def compare_encoders(paths: list[Path], python: Path, work: Path) -> bool:
    """Whether ours agree with the peer's, on some texts that are too short to be split."""
    texts = pd.concat(pd.read_csv(path, keep_default_na=False)["text"] for path in paths)
    some = [*texts[texts.str.len() < 300].sample(60, random_state=0), *OTHER_LANGUAGES]
    pd.DataFrame({"text": some}).to_csv(work / "texts.csv", index=False)
    cosines = []
    for name in ENCODERS:
        timed(python, PEER, work / "texts.csv", work / "peer.npz", name)
        theirs = normalize(np.load(work / "peer.npz")["vectors"])
        cosines.append((embed_texts(some, text_model(name)).vectors * theirs).sum(axis=1).min())
        print(f"{name}: the least cosine is {cosines[-1]:.6f}", flush=True)
    return bool(min(cosines) >= LEAST_COSINE)


def mean_score(paths: list[Path], *, embed: bool) -> float:
    return float(np.mean([in_this_process(path, embed) for path in paths] or np.nan))


def in_this_process(path: Path, embed: bool) -> float:
    dataset = read_data(path, options=ReadOptions(embed=embed))
    labels = np.full(len(dataset.frame), -1)
    labels[dataset.usable] = LTMRounding().fit_predict(dataset.values)
    return score(path, labels)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR")
    parser.add_argument("--peer", type=Path, metavar="PYTHON")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="these sets, such as tweets")
    parser.add_argument("--parts", action="store_true", help="vary the preparation instead")
    parser.add_argument("--encoders", action="store_true", help="compare embeddings with --peer")
    options = parser.parse_args()
    if options.encoders and not options.peer:
        parser.error("--encoders needs --peer")
    texts, albums = (
        [path for path in sorted(paths) if not options.only or path.stem in options.only]
        for paths in (options.data.glob("real/texts/*.csv"), options.data.glob("albums/*/"))
    )
    if options.parts:
        for title, changes in WITHOUT.items():
            with patch.multiple(words, **changes):
                print(f"{title}: {mean_score(texts, embed=False):.3f}", flush=True)
        for exponent in (0, 1 / 8, 1 / 4):
            with patch.object(transforms, "EXPONENT", exponent):
                meaning, pictures = (mean_score(paths, embed=True) for paths in (texts, albums))
            print(f"whitening {exponent}: texts {meaning:.3f}, pictures {pictures:.3f}", flush=True)
        return 0
    rows = {}
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        if options.encoders:
            return not compare_encoders(texts, options.peer, work)
        for path in texts:
            rows[path.stem] = ours(path, "words", work) | ours(path, "meaning", work, "--embed")
            rows[path.stem] |= peers(path, options.peer, work) if options.peer else {}
        rows |= {path.stem: ours(path, "pictures", work, "--embed") for path in albums}
    table = pd.DataFrame(rows).T
    table.loc["mean"] = mean = table.mean()
    print(table.round(3).to_string(na_rep=""))
    missed = [name for name, least in LEAST.items() if mean.get(name, least) < least]
    if "peer" in mean:
        print(f"Our time as a share of the peer's: {mean['meaning s'] / mean['peer s']:.2f}")
        missed += ["the peer's ARI"] * int(mean["meaning"] <= mean["peer"])
        missed += ["the peer's time"] * int(mean["meaning s"] >= mean["peer s"])
    if missed:
        print(f"Missed: {', '.join(missed)}.")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
