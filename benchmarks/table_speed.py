"""A million rows of 28 columns (synthetic) to a site's records, beside pandas.read_csv."""

import timing  # isort: skip

import multiprocessing
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import windmatch as wm

ROWS = 1_000_000


def write_mast(path: Path) -> None:
    rng, columns = np.random.default_rng(0), {"Timestamp": pd.date_range("2000", periods=ROWS, freq="10min")}
    wind = 8 * rng.weibull(2, ROWS)
    for height in (80, 60, 40):
        for boom in "NS":
            speed = wind * (height / 80) ** 0.2 * rng.normal(1, 0.01, ROWS)
            name = f"Spd{height}m{boom}"
            columns |= {name: speed.round(3), f"{name}Std": (speed / 10).round(3), f"{name}Max": (speed * 1.3).round(2)}
        columns |= {
            f"Dir{height}m": rng.uniform(0, 360, ROWS).round(1),
            f"Dir{height}mStd": rng.uniform(0, 20, ROWS).round(2),
        }
    columns |= {name: rng.normal(mean, 5, ROWS).round(2) for name, mean in (("T2m", 8), ("P2m", 950), ("RH2m", 70))}
    pd.DataFrame(columns).to_csv(path, index=False)


def measure(reader: str, path: Path) -> tuple[float, float]:
    site, read_site = wm.Site(source=path, height_m=80, speed_unit="m/s"), wm.read_site

    def task() -> int:
        return len(pd.read_csv(path)) if reader == "pandas" else read_site(site).sizes["time"]

    seconds, rows = timing.best_seconds(task, 3)
    assert rows == ROWS
    return seconds, timing.peak_megabytes()


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool,
    ):
        pool.apply(write_mast, [path := Path(folder) / "mast.csv"])
        size, (peer, ours) = (
            path.stat().st_size,
            (pool.apply(measure, [name, path]) for name in ("pandas", "windmatch")),
        )
    rows = [
        [name, f"{seconds:.1f}", f"{seconds / peer[0]:.2f}", f"{megabytes:.0f}"]
        for name, (seconds, megabytes) in (("`pandas.read_csv`", peer), ("`read_site`, with times and cleaning", ours))
    ]
    timing.publish("table", ["", "seconds", "over pandas", "peak MB"], rows, f"The file has {size / 1e6:.0f} MB.")
