"""Real measurements that come with scikit-learn, which is imported only when they are asked for."""

from ltmr_core.datasets.drawing import LabelledPoints


def iris() -> LabelledPoints:
    """Anderson's 150 iris flowers, as published by Fisher (1936)."""
    from sklearn.datasets import load_iris

    data = load_iris()
    species = tuple(map(str, data.target_names))
    return LabelledPoints(data.data, data.target, tuple(data.feature_names), species)


def digits() -> LabelledPoints:
    """Alpaydin and Kaynak's 1,797 handwritten digits of 8 × 8 pixels, from the UCI repository."""
    from sklearn.datasets import load_digits

    data = load_digits()
    return LabelledPoints(data.data, data.target, tuple(data.feature_names), tuple("0123456789"))
