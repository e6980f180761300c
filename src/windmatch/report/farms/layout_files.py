"""A farm's layout for spreadsheets and maps."""

import json

import pandas as pd
import xarray as xr
from pyproj import Transformer

from windmatch.readers.farms.land import local_frame
from windmatch.readers.polygons import LONGITUDE_LATITUDE
from windmatch.studies.spreadsheet import as_table


def layout_table(farm: xr.Dataset) -> pd.DataFrame:
    """A table that can be given back as a `layout`, with longitude and latitude where they are known."""
    table = as_table(farm, ["x", "y", "turbine", "rated_power", "diameter", "hub_height", "turbine_aep"])
    if "origin_longitude" not in farm.attrs:
        return table
    frame = local_frame([farm.attrs["origin_longitude"], farm.attrs["origin_latitude"]])
    to_degrees = Transformer.from_crs(frame, LONGITUDE_LATITUDE, always_xy=True)
    longitude, latitude = to_degrees.transform(farm["x"].values, farm["y"].values)
    return table.assign(longitude=longitude, latitude=latitude)


def layout_geojson(farm: xr.Dataset) -> str:
    """One point for each turbine of a georeferenced farm."""
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [row.pop("longitude"), row.pop("latitude")]},
            "properties": row,
        }
        for row in layout_table(farm).to_dict("records")
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, indent=1) + "\n"
