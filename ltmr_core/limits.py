"""The largest inputs accepted. Each is checked before the work that it guards."""

MIN_EIGENVECTORS = 4
MAX_EIGENVECTORS = 400
MAX_IMAGE_PIXELS = 80_000_000
