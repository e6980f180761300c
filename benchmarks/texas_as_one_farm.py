"""Every Texas turbine of known size as one farm: its time and memory, and what plants take from each other.

python benchmarks/texas_as_one_farm.py FOLDER, which holds the files that texas_hindcast.py reads.
"""

import timing  # isort: skip

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from texas_hindcast import SIZES, errors, hindcast, score

import windmatch as wm

YEARS = (2016, 2017, 2018, 2019, 2023)


def energy(turbines: pd.DataFrame, site: wm.Site) -> pd.Series:
    """Net MWh by plant, with all these turbines in each other's wakes."""
    with tempfile.TemporaryDirectory() as folder:
        result = score(turbines, site, Path(folder), threads=2)
    return pd.Series(result["turbine_aep"].values).groupby(turbines.eia_id.values).sum()


def kept_in(year: int, turbines: pd.DataFrame, site: wm.Site) -> pd.Series:
    """By plant, its energy beside the turbines that stood all that year, over its energy alone."""
    standing = turbines[turbines.year < year]
    alone = pd.concat([energy(plant, site) for _, plant in standing.groupby("eia_id")])
    return energy(standing, site) / alone


def main(data: Path) -> None:
    turbines = pd.read_csv(data / "texas_turbines.csv").dropna(subset=list(SIZES))
    turbines = turbines.fillna({"eia_id": -turbines.groupby(["model", "year"], dropna=False).ngroup() - 1})
    site = wm.Site(weibull={"mean_ms": turbines.wtk80_ms.mean()}, height_m=80, shear_exponent=0.2, elevation_m=750)
    start = time.perf_counter()
    together = energy(turbines, site)
    row = [f"{len(turbines):,}", turbines.groupby(list(SIZES)).ngroups, f"{time.perf_counter() - start:.0f}"]
    header = ["turbines", "types", "seconds on two threads", "peak MB"]
    timing.publish("texas", header, [[*row, f"{timing.peak_megabytes():,.0f}"]])

    alone = pd.concat([energy(plant, site) for _, plant in turbines.groupby("eia_id")])
    lost = (1 - together / alone)[alone.index > 0]
    plants = hindcast(data).set_index("eia_id")
    kept = pd.DataFrame({year: kept_in(year, turbines, site) for year in YEARS}).reindex(plants.index).fillna(1)
    was_measured = plants[[f"cf_{year}" for year in YEARS]].notna().values
    plants["beside"] = plants.predicted * np.average(kept, axis=1, weights=was_measured)
    rows = [
        [name, *map(format, errors(plants, column), ("+.3f", ".4f", ".3f"))]
        for name, column in (("each plant alone", "predicted"), ("beside the plants of its years", "beside"))
    ]
    note = (
        f"Today's {lost.size} plants take {1 - together.sum() / alone.sum():.1%} of each other's energy. The median "
        f"plant loses {lost.median():.1%}, one in ten more than {lost.quantile(0.9):.1%}, and the worst "
        f"{lost.max():.1%}."
    )
    timing.publish("between plants", ["hindcast", "bias", "RMSE", "r"], rows, note, page="validation.md")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
