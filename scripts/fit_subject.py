"""Fit the rough guess at a photograph's subject, and write `images/weights/subject.npz`.

    python -m scripts.fit_subject --data DIR [--search]

`--search` also scores each constant of `images/subject.py` at half and twice its value, with
guesses that were fitted without the photograph, and chooses among them within each fold.
"""

import argparse
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.subjects import (
    N_FOLDS,
    Example,
    examples,
    fit,
    held_out_guesses,
    subject_scene,
    with_clicks,
)
from ltmr_core.images import subject
from ltmr_core.images.boundaries import WEIGHTS

CONSTANTS = (
    *("LIKE_WEIGHT", "LIKE_SCALE", "NEAR_WEIGHT", "NEAR_SCALE"),
    *("SHARPNESS", "CLICK_ODDS", "CLICK_FADING", "CLICK_TIES"),
)


def search(photos: list[Example]) -> None:
    guesses, tables = held_out_guesses(photos), []
    for name, factor in [(CONSTANTS[0], 1)] + [(n, f) for n in CONSTANTS for f in (0.5, 2)]:
        with patch.object(subject, name, factor * getattr(subject, name)):
            scenes = map(subject_scene, photos, guesses)
            tables.append([with_clicks(s, p.mask) for s, p in zip(scenes, photos, strict=True)])
        print(f"{name} × {factor}: {np.mean(tables[-1], axis=0).round(3)}", flush=True)
    scores, folds = np.array(tables), np.arange(len(photos)) % N_FOLDS
    chosen = [scores[:, folds != fold].mean(axis=(1, 2)).argmax() for fold in range(N_FOLDS)]
    held_out = scores[np.take(chosen, folds), np.arange(len(photos))]
    print(f"Chosen within each fold: {held_out.mean(axis=0).round(3)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds subjects/")
    parser.add_argument("--search", action="store_true", help="score other values of the constants")
    arguments = parser.parse_args()
    photos = examples(arguments.data)
    model = fit(photos)
    np.savez(WEIGHTS / "subject.npz", slopes=model.coef_[0], bias=model.intercept_)
    if arguments.search:
        search(photos)


if __name__ == "__main__":
    main()
