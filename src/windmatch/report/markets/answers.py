"""What the page tells a reader who points at a market's map. page.js reads it."""

import base64
import json
from typing import Any

import numpy as np
import xarray as xr
from affine import Affine
from pyproj import CRS

from windmatch.readers.geography.frames import moved
from windmatch.readers.geography.vector import LONGITUDE_LATITUDE
from windmatch.report.markets.resource_plots import land_window, north_up
from windmatch.report.page.parts import rounded
from windmatch.report.wording import KWH_PER_MWH, turbine_name, turbine_names, usd_per_mwh

_MOST_CELLS_ACROSS = 320
# Places are interpolated between nodes this many cells apart.
_CELLS_PER_NODE = 8


def map_answers(
    name: str, suitability: xr.Dataset, resource: xr.Dataset, summary: xr.Dataset, factor: float
) -> dict[str, Any]:
    """Cells run as the map is drawn, and each holds 1 + its place among the `winds`, or 0 off the land.

    `factor` takes the market's speeds to the regimes' height.
    """
    rows, columns = _sampled(suitability)
    at = np.ix_(rows, columns)
    speed = resource["speed"].values[at].astype(float)
    is_land, best = np.isfinite(speed), suitability["best_turbine"].values[at]
    # Cells of one wind and one winner share an answer.
    keys = np.column_stack([np.round(speed[is_land], 2), best[is_land]])
    winds, first, place = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    cells = np.zeros(speed.shape, "<u2")
    cells[is_land] = place.ravel() + 1
    names = [*turbine_names(suitability["turbine"]), None]
    order = summary["candidate_coe"].fillna(np.inf).values.argsort(axis=1)
    listed = np.take_along_axis(summary["is_short_listed"].values, order, axis=1)
    cap = suitability.get("max_coe")
    return {
        "about": "market",
        "market": json.dumps(name, ensure_ascii=False),
        "height": float(resource.attrs["height_m"]),
        "rows": rows.size,
        "columns": columns.size,
        "cells": base64.b64encode(cells.tobytes()).decode(),
        "winds": winds[:, 0].tolist(),
        "best": [names[int(number)] for number in winds[:, 1]],
        "cost": rounded(KWH_PER_MWH * suitability["coe"].values[at][is_land][first], 1),
        "capacityFactor": rounded(100 * suitability["capacity_factor"].values[at][is_land][first], 0),
        "regime": np.abs(factor * winds[:, :1] - summary["mean_speed"].values).argmin(axis=1).tolist(),
        "shortLists": [
            list(map(turbine_name, summary["candidate"].values[one[on]])) for one, on in zip(order, listed, strict=True)
        ],
        "within": f"{100 * summary['short_list'].item():g}%",
        "outside": "Too little wind" + ("" if cap is None else f" for energy at {usd_per_mwh(cap.item())}"),
    } | _places(suitability, rows, columns)


def _sampled(suitability: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """The grid's rows and columns at the middle of each answering cell, from the top left of the drawn map."""
    window, shape = land_window(suitability), suitability["is_land"].shape
    rows, columns = (np.arange(size)[window[axis]] for size, axis in zip(shape, "yx", strict=True))
    if rows.size > 1 and north_up(np.arange(2.0)[:, None], suitability)[0][0, 0]:
        rows = rows[::-1]
    step = -(-max(rows.size, columns.size) // _MOST_CELLS_ACROSS)
    counts = [-(-along.size // step) for along in (rows, columns)]
    rows, columns = (
        along[((np.arange(n) + 0.5) * along.size / n).astype(int)]
        for along, n in zip((rows, columns), counts, strict=True)
    )
    return rows, columns


def _places(suitability: xr.Dataset, rows: np.ndarray, columns: np.ndarray) -> dict[str, Any]:
    """`row` and `column` give each cell's place among the nodes."""
    if "crs_wkt" not in suitability.attrs:
        return {}
    nodes = [np.linspace(along.min(), along.max() + 1, along.size // _CELLS_PER_NODE + 2) for along in (rows, columns)]
    x, y = Affine(*suitability.attrs["transform"]) @ np.meshgrid(nodes[1] + 0.5, nodes[0] + 0.5)
    lon, lat = moved(np.column_stack([x.ravel(), y.ravel()]), CRS(suitability.attrs["crs_wkt"]), LONGITUDE_LATITUDE).T
    row, column = ((along - own[0]) / (own[1] - own[0]) for along, own in zip((rows, columns), nodes, strict=True))
    places = {
        "latitude": rounded(lat, 5),
        "longitude": rounded(lon, 5),
        "row": rounded(row, 4),
        "column": rounded(column, 4),
    }
    return {"places": places | {"across": nodes[1].size}}
