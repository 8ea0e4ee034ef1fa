"""Write the files of sample_data/ afresh: `python -m scripts.write_sample_data`."""

from pathlib import Path

from ltmr_core.datasets import load_sample

FOLDER = Path(__file__).resolve().parents[1] / "sample_data"
KEYS = ("crescents", "six-discs", "two-spirals", "moons", "rings", "spirals", "blobs")


def sample_csv(key: str) -> str:
    """The true labels are letters, so that no reader takes them for a third coordinate."""
    sample = load_sample(key)
    rows = zip(sample.points, sample.labels, strict=True)
    return "x,y,label\n" + "".join(f"{x:.4f},{y:.4f},{chr(65 + label)}\n" for (x, y), label in rows)


if __name__ == "__main__":
    for key in KEYS:
        (FOLDER / f"{key}.csv").write_text(sample_csv(key), encoding="utf-8", newline="\n")
