"""A grid on the ground: the true area of its cells, and which of them count."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from affine import Affine
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError
from rasterio.features import geometry_mask
from rasterio.windows import Window
from scipy.interpolate import RegularGridInterpolator

from windmatch.arrays import Bools, Floats
from windmatch.config.markets import Resource
from windmatch.errors import InputError
from windmatch.readers.polygons import LONGITUDE_LATITUDE, read_polygons

_EQUATORIAL_RADIUS_KM, _ECCENTRICITY_SQUARED = 6378.137, 0.00669437999014
# Cell area changes smoothly, so it is computed about this far apart and interpolated.
_AREA_SAMPLING_KM = 10


def quadrilateral_area(longitude: Floats, latitude: Floats) -> Floats:
    """Area in km² on the WGS 84 ellipsoid of small cells, whose four corners run round the first axis."""
    lon, lat = np.radians(longitude), np.radians(np.clip(latitude, -90, 90))
    normal = _EQUATORIAL_RADIUS_KM / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    corner = (
        np.stack(
            [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), (1 - _ECCENTRICITY_SQUARED) * np.sin(lat)],
            axis=-1,
        )
        * normal[..., None]
    )
    return np.asarray(np.linalg.norm(np.cross(corner[2] - corner[0], corner[3] - corner[1]), axis=-1) / 2)


def earthly_crs(given: object) -> CRS | None:
    """None if nothing is given, or a system that is not on the Earth."""
    try:
        crs = CRS(given) if given else None
    except CRSError as error:
        raise InputError(f"crs '{given}' is not known. Give a code such as EPSG:32614.") from error
    return crs if crs is not None and (crs.is_geographic or crs.is_projected) else None


@dataclass(frozen=True)
class Ground:
    transform: Affine
    crs: CRS | None
    region: shapely.Geometry | None
    exclusions: shapely.Geometry | None

    @classmethod
    def of(cls, transform: Affine, stated_crs: object, settings: Resource) -> "Ground":
        crs = earthly_crs(settings.crs or stated_crs)
        region = _shape([settings.region], crs) if settings.region else None
        return cls(transform, crs, region, _shape(settings.exclusions, crs) if settings.exclusions else None)

    def window_of_region(self, height: int, width: int) -> Window:
        """The part of the grid worth reading."""
        if self.region is None:
            return Window(0, 0, width, height)
        corners = np.array(self.transform @ (np.array([0, width, width, 0]), np.array([0, 0, height, height]))).T
        overlap = self.region.intersection(shapely.Polygon(corners))
        if overlap.area == 0:
            raise InputError("the region lies outside it. Check the region, and that longitude comes first.")
        columns, rows = ~self.transform @ tuple(shapely.get_coordinates(overlap).T)
        left, top = max(math.floor(columns.min()), 0), max(math.floor(rows.min()), 0)
        return Window(left, top, min(math.ceil(columns.max()), width) - left, min(math.ceil(rows.max()), height) - top)

    def counts(self, window: Window) -> Bools:
        """Cells whose centres are in the region and not excluded."""
        shape, transform = (window.height, window.width), self.at(window)
        counted = np.ones(shape, bool)
        if self.region is not None:
            counted &= geometry_mask([self.region], shape, transform, invert=True)
        if self.exclusions is not None:
            counted &= geometry_mask([self.exclusions], shape, transform)
        return counted

    def at(self, window: Window) -> Affine:
        return self.transform @ Affine.translation(window.col_off, window.row_off)

    def weights(self, window: Window) -> Floats:
        """True area in km², or 1 for every cell if the grid is not georeferenced."""
        if self.crs is None:
            return np.ones((window.height, window.width))
        rows, columns = window.row_off + np.arange(window.height), window.col_off + np.arange(window.width)
        km_per_unit = self.crs.axis_info[0].unit_conversion_factor * (6371 if self.crs.is_geographic else 1e-3)
        stride = int(min(_AREA_SAMPLING_KM / (abs(self.transform.determinant) ** 0.5 * km_per_unit), 64))
        if stride < 2 or min(window.height, window.width) < 2:
            return self._area(rows, columns)
        sampled = [np.unique(np.append(axis[::stride], axis[-1])) for axis in (rows, columns)]
        area = RegularGridInterpolator(sampled, self._area(*sampled))
        return np.asarray(area((rows[:, None], columns)))

    def _area(self, rows: Floats, columns: Floats) -> Floats:
        down, right = np.array([0, 0, 1, 1])[:, None, None], np.array([0, 1, 1, 0])[:, None, None]
        x, y = self.transform @ tuple(np.broadcast_arrays(columns + right, rows[:, None] + down))
        assert self.crs is not None
        if not self.crs.is_geographic or self.crs.is_derived:
            x, y = Transformer.from_crs(self.crs, LONGITUDE_LATITUDE, always_xy=True).transform(x, y)
        with np.errstate(invalid="ignore"):
            return np.nan_to_num(quadrilateral_area(x, y))


def _shape(paths: list[str], crs: CRS | None) -> shapely.Geometry:
    shapes = []
    for path in paths:
        polygons = read_polygons(path)
        if polygons.crs is not None and crs is None:
            raise InputError(f"it states no coordinate system, so {path} cannot be placed on it. Give `crs`.")
        shapes.append(polygons.union(crs))
    if crs is not None and crs.is_geographic:
        # Grids may count longitude from 0 to 360.
        shapes = [shapely.affinity.translate(shape, turn) for shape in shapes for turn in (-360, 0, 360)]
    return shapely.union_all(shapes)
