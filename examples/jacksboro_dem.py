"""Write data/jacksboro.tif: real SRTM elevation round Jacksboro, Tennessee, from matplotlib's sample data."""

from pathlib import Path

import numpy as np
import rasterio
from matplotlib import cbook

with np.load(cbook.get_sample_data("jacksboro_fault_dem.npz", asfileobj=False)) as sample:
    elevation_m = sample["elevation"]
    # The first row is the northern one, and `ymax` is its edge. The sample's `ymin` is wrong: it lies further north.
    west, north, step_east, step_north = (float(sample[key]) for key in ("xmin", "ymax", "dx", "dy"))

rows, columns = elevation_m.shape
transform = rasterio.Affine(step_east, 0, west, 0, -step_north, north)
Path("data").mkdir(exist_ok=True)
with rasterio.open(
    "data/jacksboro.tif", "w", width=columns, height=rows, count=1, dtype="int16", crs="EPSG:4326", transform=transform
) as raster:
    raster.write(elevation_m, 1)
