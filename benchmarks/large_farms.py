"""Scoring and optimising large farms through the public library."""

import timing  # isort: skip

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import windmatch as wm

# Horns Rev's sectors, as PyWake ships them: per cent, A in m/s and k.
FREQUENCY = [3.6, 3.95, 5.17, 7.0, 8.36, 6.43, 8.64, 11.77, 15.16, 14.74, 10.01, 5.17]
SCALE = [9.18, 9.78, 9.53, 9.91, 10.04, 9.59, 9.58, 10.51, 11.4, 11.69, 11.64, 10.09]
SHAPE = [2.39, 2.45, 2.41, 2.59, 2.76, 2.6, 2.58, 2.55, 2.47, 2.61, 2.63, 2.33]
CASES = [("score", "gaussian", 1500), ("optimise", "gaussian", 100), ("optimise", "park", 100)]


def write_synthetic_series(path: Path, hours: int = 17_520) -> None:
    rng = np.random.default_rng(0)
    sector = rng.choice(12, hours, p=np.divide(FREQUENCY, sum(FREQUENCY)))
    columns = {
        "time": pd.date_range("2020-01-01", periods=hours, freq="h", tz="UTC"),
        "speed_ms": np.take(SCALE, sector) * rng.weibull(np.take(SHAPE, sector)),
        "direction_deg": (30 * sector + rng.uniform(-15, 15, hours)) % 360,
    }
    pd.DataFrame(columns).to_csv(path, index=False)


def run(folder: Path, task: str, model: str, count: int, threads: int) -> tuple[float, float]:
    """Seconds and MWh, in the climate that the first run fitted. Four turbines first load the compiled code."""
    if not (fitted := folder / "climate.nc").exists():
        write_synthetic_series(folder / "wind.csv")
        site = wm.Site(source=folder / "wind.csv", height_m=80)
        wm.site_climate(site, wm.read_site(site)).to_netcdf(fitted)
    climate = xr.load_dataset(fitted)
    turbines = wm.build_catalogue()
    for number, effort in ((4, 0.01), (count, 1)):
        column, row = np.divmod(np.arange(number), round(np.sqrt(number)))
        places = np.column_stack([560 * column + 68 * row, -556 * row])
        np.savetxt(folder / "layout.csv", places, "%d", ",", header="x_m,y_m", comments="")
        own = {"layout": folder / "layout.csv", "optimiser": {"method": "none"}}
        if task == "optimise":
            own = {"count": number, "boundary": {"radius_m": 300 * number**0.5}, "optimiser": {"effort": effort}}
        farm = wm.Farm(site="here", turbines=["V90/2000@80"], wake={"model": model}, **own)
        start = time.perf_counter()
        aep = wm.study_farm(farm, climate, turbines, threads=threads)["aep"].item()
    return time.perf_counter() - start, aep


def row(folder: Path, task: str, model: str, count: int) -> list[str]:
    # By (turn, threads). Times on a shared machine vary, so each has the best of three turns.
    turns = [[run(folder, task, model, count, threads) for threads in (1, 2)] for _ in range(3)]
    seconds, aep = np.transpose(turns, (2, 0, 1))
    assert np.ptp(aep) == 0, "threads changed the result"
    one, two = seconds.min(axis=0)
    return [f"{task} {count:,}, `{model}`", f"{one:.1f}", f"{two:.1f}"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        rows = [row(Path(scratch), *case) for case in CASES]
    timing.publish("large farms", ["turbines", "seconds on one thread", "on two"], rows)
