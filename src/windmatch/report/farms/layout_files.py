"""A farm's layout for spreadsheets and maps."""

import json

import pandas as pd
import xarray as xr

from windmatch.studies.spreadsheet import as_table


def layout_table(farm: xr.Dataset) -> pd.DataFrame:
    """A table that can be given back as a `layout`, with longitude and latitude where they are known."""
    table = as_table(farm, ["x", "y", "turbine", "rated_power", "diameter", "hub_height", "turbine_aep"])
    return table.assign(**{name: farm[name].values for name in ("longitude", "latitude", "turbine_id") if name in farm})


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
