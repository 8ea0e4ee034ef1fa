"""Image segmentation: boundary map, superpixels, affinities, then the stages that points use."""

from ltmr_core.images.calls import SharedSegmentation, cut_out, segment_image, segment_together
from ltmr_core.images.measuring import segment_table
from ltmr_core.images.painting import cutout_png, labels_png, mask_png, overlay_png, paint
from ltmr_core.images.segmentation import Segmentation
from ltmr_core.readers.pictures import read_image

__all__ = [
    "Segmentation",
    "SharedSegmentation",
    "cut_out",
    "cutout_png",
    "labels_png",
    "mask_png",
    "overlay_png",
    "paint",
    "read_image",
    "segment_image",
    "segment_table",
    "segment_together",
]
