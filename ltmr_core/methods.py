"""The rounding methods on offer, described for people. `rounding.choose` runs them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    title: str
    summary: str
    needs_n_clusters: bool = False
    accepts_n_clusters: bool = True


METHODS = {
    "refined": Method(
        "LTM refined",
        "This project's extension of the paper: keeps only the cuts that later eigenvectors "
        "respect, and looks inside each part for more.",
    ),
    "paper": Method(
        "LTM as published",
        "LTM-Rounding exactly as in the paper: the q whose latent tree has the highest BIC.",
    ),
}
