"""Stage 2: the leading eigenpairs of the graph's Laplacian."""

from ltmr_core.spectrum.compute import compute_spectrum
from ltmr_core.spectrum.eigenpairs import Spectrum

__all__ = ["Spectrum", "compute_spectrum"]
