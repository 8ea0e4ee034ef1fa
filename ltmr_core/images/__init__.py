"""Image segmentation: boundary map, superpixels, affinities, then the stages that points use."""

from ltmr_core.images.measuring import segment_table
from ltmr_core.images.painting import cutout_png, labels_png, overlay_png, paint
from ltmr_core.images.segmentation import Segmentation, segment_image
from ltmr_core.readers.pictures import read_image

__all__ = [
    "Segmentation",
    "cutout_png",
    "labels_png",
    "overlay_png",
    "paint",
    "read_image",
    "segment_image",
    "segment_table",
]
