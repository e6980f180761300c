"""Features from GIS files: GeoJSON, and what GDAL reads."""

import json
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from windmatch.errors import InputError, listing, suggest
from windmatch.readers.text import read_text

LONGITUDE_LATITUDE = CRS("OGC:CRS84")
_ONE_DRAWING = (".kml", ".kmz")


class Features(NamedTuple):
    """`crs` is None where the file states none. Each feature has its `properties`."""

    shapes: list[shapely.Geometry]
    properties: list[dict[str, Any]]
    crs: CRS | None


def read_features(path: Path, dimension: int | None = None, layer: str | None = None) -> Features:
    """Of several layers, those count that hold shapes of this `dimension`: 0 for points, 2 for polygons."""
    is_geojson = path.suffix.lower() in (".geojson", ".json")
    features = _read_geojson(path) if is_geojson else _read_with_gdal(path, dimension, layer)
    if features.shapes and features.crs and features.crs.is_geographic:
        west, south, east, north = shapely.total_bounds(features.shapes)
        if not (west >= -360 and east <= 360 and south >= -90 and north <= 90):
            raise InputError(
                f"{path}: its coordinates are not longitude and latitude, in that order. Export it in WGS 84."
            )
    return features


def _read_geojson(path: Path) -> Features:
    try:
        document = json.loads(read_text(path))
        found = [(shapely.force_2d(shapely.geometry.shape(shape)), about) for shape, about in _geometries(document, {})]
        crs = CRS(document["crs"]["properties"]["name"]) if document.get("crs") else LONGITUDE_LATITUDE
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: is not valid JSON ({error.msg}). Export it again.") from error
    except InputError:
        raise
    except (
        KeyError,
        TypeError,
        AttributeError,
        ValueError,
        RecursionError,
        CRSError,
        shapely.errors.ShapelyError,
    ) as error:
        raise InputError(f"{path}: is not valid GeoJSON ({error}). Export it again.") from error
    found = [pair for pair in found if not pair[0].is_empty]
    return Features([shape for shape, _ in found], [about for _, about in found], crs)


def _geometries(node: Any, properties: dict[str, Any]) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    if node is None:
        return
    if node["type"] == "Feature":
        yield from _geometries(node["geometry"], node.get("properties") or {})
    elif node["type"] in ("FeatureCollection", "GeometryCollection"):
        for child in node.get("features", node.get("geometries")):
            yield from _geometries(child, properties)
    else:
        yield node, properties


def _sources(path: Path) -> list[str]:
    """What GDAL is to open: the file, or the drawings in an archive."""
    if path.suffix.lower() not in (".zip", ".kmz"):
        return [str(path.resolve())]
    names = [name for name in zipfile.ZipFile(path).namelist() if "__MACOSX" not in name]
    return [
        f"/vsizip/{{{path.resolve()}}}/{name}"
        for name in names
        if name.lower().endswith((".shp", ".gpkg", ".kml", ".geojson"))
    ]


def _read_with_gdal(path: Path, dimension: int | None, layer: str | None) -> Features:
    import pyogrio

    layers: dict[str, Features] = {}
    try:
        with warnings.catch_warnings(action="ignore"):
            for source in _sources(path):
                for number, (name, kind) in enumerate(pyogrio.list_layers(source)):
                    if kind is not None:
                        key = name if name not in layers else f"{name} {len(layers) + 1}"
                        layers[key] = _as_features(*pyogrio.raw.read(source, layer=number, force_2d=True))
    except (RuntimeError, OSError, ValueError, zipfile.BadZipFile, shapely.errors.ShapelyError) as error:
        beside = " A shapefile needs its .shx, .dbf and .prj files beside it." * (path.suffix.lower() == ".shp")
        raise InputError(f"{path}: cannot be read ({str(error).split('.')[0]}).{beside} Export it again.") from error
    if layer is not None and layer not in layers:
        raise InputError(f"{path}: has no layer '{layer}'. {suggest(layer, layers)}")
    filled = {name: own for name, own in layers.items() if own.shapes}
    fitting = {name: own for name, own in filled.items() if dimension in shapely.get_dimensions(own.shapes)}
    chosen = {layer: layers[layer]} if layer else fitting or filled
    if len(chosen) > 1 and path.suffix.lower() not in _ONE_DRAWING:
        raise InputError(
            f"{path}: has the layers {listing(chosen, 8)}. Export the one that is meant or, for a farm's boundary "
            "and exclusions, name it: {file: ..., layer: ...}."
        )
    return Features(
        [shape for own in chosen.values() for shape in own.shapes],
        [about for own in chosen.values() for about in own.properties],
        next((own.crs for own in chosen.values()), LONGITUDE_LATITUDE),
    )


def _as_features(meta: dict[str, Any], _: Any, geometry: Any, fields: Any) -> Features:
    shapes = shapely.from_wkb(geometry, on_invalid="fix")
    kept = np.flatnonzero(~shapely.is_missing(shapes) & ~shapely.is_empty(shapes))
    properties = [{name: values[at] for name, values in zip(meta["fields"], fields, strict=True)} for at in kept]
    crs = CRS(meta["crs"]).to_2d() if meta["crs"] else None
    is_known = crs is not None and (crs.is_geographic or crs.is_projected) and "undefined" not in crs.name.lower()
    return Features(list(shapes[kept]), properties, crs if is_known else None)
