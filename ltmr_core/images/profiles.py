"""Colour profiles: what a file's numbers mean, as sRGB."""

import io

from PIL import Image, ImageCms

UNUSABLE = "The file's colour profile could not be used, so its colours were taken as sRGB."


def in_srgb(image: Image.Image, profile: bytes | None) -> tuple[Image.Image, tuple[str, ...]]:
    """Convert grey, RGB or CMYK pixels to RGB, by the profile if there is one."""
    remarks: tuple[str, ...] = ()
    if profile:
        try:
            source = ImageCms.ImageCmsProfile(io.BytesIO(profile))
            if not _is_srgb(source):
                is_grey = source.profile.xcolor_space.strip() == "GRAY"
                converted = ImageCms.profileToProfile(
                    image.convert("L") if is_grey else image,
                    source,
                    ImageCms.createProfile("sRGB"),
                    outputMode="RGB",
                )
                assert converted is not None
                return converted, ()
        except (OSError, TypeError, ValueError, ImageCms.PyCMSError):
            remarks = (UNUSABLE,)
    return image.convert("RGB"), remarks


def _is_srgb(source: ImageCms.ImageCmsProfile) -> bool:
    """Judged by what it does to a few colours, since a profile's name can say anything."""
    if source.profile.xcolor_space.strip() != "RGB":
        return False
    probes = bytes([200, 60, 60, 60, 200, 60, 60, 60, 200, 40, 40, 40, 128, 128, 128])
    target = ImageCms.createProfile("sRGB")
    seen = ImageCms.profileToProfile(Image.frombytes("RGB", (5, 1), probes), source, target)
    assert seen is not None
    return all(abs(a - b) <= 1 for a, b in zip(seen.tobytes(), probes, strict=True))
