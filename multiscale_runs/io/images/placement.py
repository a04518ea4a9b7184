"""What a TIFF says about the size of its pixels, and about their place on Earth."""

from typing import Any

import numpy as np

from multiscale_runs.inputs.colours import Placement
from multiscale_runs.inputs.geometry import system_of

USER_DEFINED = 32767  # GeoTIFF's code for a coordinate system that has no EPSG number
PIXEL_IS_POINT = 2  # its code for a tie point at a pixel's centre, and not at its corner
SCREEN = (1, 72, 96)  # programs write these numbers of pixels per inch when they know none


def placement_of(tiff: Any) -> Placement | None:
    """The placement in the tags of GeoTIFF, OME-TIFF, ImageJ or plain TIFF, if there is one."""
    from tifffile import RESUNIT, xml2dict

    if (geo := tiff.geotiff_metadata) and (on_earth := _on_earth(geo)):
        return on_earth
    page = tiff.pages.first
    per_unit, unit = page.resolution, (tiff.imagej_metadata or {}).get("unit")
    if tiff.ome_metadata:
        images = xml2dict(tiff.ome_metadata)["OME"].get("Image", {})
        said = (images[0] if isinstance(images, list) else images).get("Pixels", {})
        if size := said.get("PhysicalSizeX"):
            per_unit = 1 / size, 1 / said.get("PhysicalSizeY", size)
            unit = said.get("PhysicalSizeXUnit", "µm")
    if not unit and page.resolutionunit != RESUNIT.NONE and per_unit[0] not in SCREEN:
        unit = RESUNIT(page.resolutionunit).name.lower()
    if not unit or unit == "pixel" or min(per_unit) <= 0:
        return None
    return Placement(np.diag(np.divide(1, per_unit)), None, str(unit).replace("\\u00B5", "µ"))


def _on_earth(geo: dict[str, Any]) -> Placement | None:
    """GeoTIFF 1.1, §7.3: a matrix, or one tie point and a scale, maps the raster to the model."""
    if "ModelTransformation" in geo:
        whole = np.reshape(geo["ModelTransformation"], (4, 4))
        matrix, origin = whole[:2, :2], whole[:2, 3]
    elif "ModelPixelScale" in geo and "ModelTiepoint" in geo:
        tie, matrix = np.ravel(geo["ModelTiepoint"]), np.diag(geo["ModelPixelScale"][:2]) * [1, -1]
        origin = tie[3:5] - matrix @ tie[:2]
    else:
        return None
    if geo.get("GTRasterTypeGeoKey") != PIXEL_IS_POINT:
        origin = origin + matrix @ [0.5, 0.5]
    code = int(geo.get("ProjectedCSTypeGeoKey", geo.get("GeographicTypeGeoKey", USER_DEFINED)))
    crs = None if code == USER_DEFINED else f"EPSG:{code}"
    system = system_of(crs) if crs else None
    return Placement(matrix, origin, system.axis_info[0].unit_name if system else "map unit", crs)
