"""Stage 2: the leading eigenpairs of the graph's Laplacian."""

from ltmr_core.spectrum.compute import Spectrum, compute_spectrum

__all__ = ["Spectrum", "compute_spectrum"]
