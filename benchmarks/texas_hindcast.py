"""Net capacity factors of real plants, from the public library with nothing fitted, beside the measured ones.

python benchmarks/texas_hindcast.py FOLDER, which holds texas_plants.csv and texas_turbines.csv; see docs/data.md.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import windmatch as wm

TODAY = wm.load_config(overrides={"assumptions": "onshore_2024"})
SIZES = {"rated_kw": "rated_power_kw", "diameter_m": "diameter_m", "hub_height_m": "hub_height_m"}
DOCS = Path(__file__).resolve().parents[1] / "docs"


def score(
    turbines: pd.DataFrame, site: wm.Site, folder: Path, model: str = "gaussian", step_deg: float = 1, threads: int = 1
) -> xr.Dataset:
    """Turbines as they stand, each with the generic curve for its size."""
    turbines = turbines.rename(columns=SIZES)
    turbines["turbine"] = turbines.groupby(list(SIZES.values())).ngroup().map("type{}".format)
    types = turbines.drop_duplicates("turbine").rename(columns={"turbine": "name"})
    types[["name", *SIZES.values()]].to_csv(folder / "types.csv", index=False)
    turbines[["lon", "lat", "turbine"]].to_csv(folder / "layout.csv", index=False)
    farm = wm.Farm(
        site="texas",
        layout=folder / "layout.csv",
        wake={"model": model},
        optimiser={"method": "none"},
        integration={"direction_step_deg": step_deg},
    )
    catalogue = wm.build_catalogue(wm.Turbines(catalogues=folder / "types.csv"), TODAY.cost)
    return wm.study_farm(farm, wm.site_climate(site), catalogue, TODAY.cost, threads=threads)


def predict(plant: Any, turbines: pd.DataFrame, folder: Path, model: str, step_deg: float) -> tuple[float, float]:
    """With wakes and without. A turbine of unknown size is taken for the plant's main model."""
    shear = np.log(plant.wtk100_ms / plant.wtk60_ms) / np.log(100 / 60)
    site = wm.Site(
        weibull={"mean_ms": plant.wtk80_ms}, height_m=80, shear_exponent=shear, elevation_m=plant.elevation_m
    )
    result = score(turbines.fillna({size: getattr(plant, size) for size in SIZES}), site, folder, model, step_deg)
    return result["capacity_factor"].item(), (result["capacity_factor"] / (1 - result["wake_loss"])).item()


def hindcast(data: Path, model: str = "gaussian", step_deg: float = 1) -> pd.DataFrame:
    plants, turbines = pd.read_csv(data / "texas_plants.csv"), pd.read_csv(data / "texas_turbines.csv")
    with tempfile.TemporaryDirectory() as folder:
        plants[["predicted", "unwaked"]] = [
            predict(plant, turbines[turbines.eia_id == plant.eia_id], Path(folder), model, step_deg)
            for plant in plants.itertuples()
        ]
    return plants


def errors(plants: pd.DataFrame, column: str = "predicted") -> tuple[float, float, float]:
    """Bias, RMSE and r."""
    error = plants[column] - plants.cf_mean
    return error.mean(), np.sqrt((error**2).mean()), plants[column].corr(plants.cf_mean)


def draw(plants: pd.DataFrame) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(5, 4.6), layout="constrained")
    axes = figure.subplots()
    axes.axline((0.3, 0.3), slope=1, color="grey", linewidth=1)
    for label, chosen, look in (
        ("Three years or more", plants.cf_years >= 3, {"color": "#0072B2"}),
        ("One or two years", plants.cf_years < 3, {"edgecolor": "#D55E00", "facecolor": "none"}),
    ):
        axes.scatter(plants.predicted[chosen], plants.cf_mean[chosen], 18, label=label, **look)
    axes.set(xlabel="Predicted net capacity factor", ylabel="Measured", xlim=(0.1, 0.6), ylim=(0.1, 0.6), aspect=1)
    axes.legend(frameon=False)
    figure.savefig(DOCS / "texas_hindcast.png", dpi=110, metadata={"Software": None})


if __name__ == "__main__":
    import timing

    gaussian, park = (hindcast(Path(sys.argv[1]), model) for model in ("gaussian", "park"))
    cases = {
        "no wakes": (gaussian, "unwaked"),
        "`park`": (park, "predicted"),
        "`gaussian`": (gaussian, "predicted"),
        "`gaussian`, plants with three years or more": (gaussian[gaussian.cf_years >= 3], "predicted"),
    }
    rows = [[name, len(case[0]), *map(format, errors(*case), ("+.3f", ".4f", ".3f"))] for name, case in cases.items()]
    timing.publish("hindcast", ["model", "plants", "bias", "RMSE", "r"], rows, page="validation.md")
    draw(gaussian)
