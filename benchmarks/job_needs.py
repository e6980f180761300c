"""What large jobs ask a cluster for, beside what they use. All inputs are synthetic.

Usage: python benchmarks/job_needs.py [CASE ...]
The models in windmatch/workflow/plans/durations.py are fitted to these cases.
Only a run of all of them rewrites the manual.
"""

import timing  # isort: skip

import ast
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml
from release import PROJECT
from terrain_speed import SITE, write_ground

PLAIN = {"weibull": {"mean_ms": 7.5}, "height_m": 80, "rose": "builtin:rose_amarillo"}
ONE_TYPE = ["V150-4.5@120"]
# Jobs that take less than this, and little memory, are left out of the table.
WORTH_SHOWING_S = 10
WORTH_SHOWING_MB = 700
# These run on the login node, and ask the cluster for nothing.
LOCAL_RULES = ("plot_", "html_report", "farm_export", "farm_geojson", "site_wrg")


def farm(count: int, site: dict[str, Any] = PLAIN, **keys: Any) -> dict[str, Any]:
    """On land with room for `count` turbines at about 3 MW/km²."""
    size = {} if {"capacity_mw", "layout"} & keys.keys() else {"count": count}
    land = {} if "layout" in keys else {"boundary": {"radius_m": round(700 * count**0.5)}}
    if "counts" in keys:
        size = {"count": keys.pop("counts")}
    return {"sites": {"s": site}, "farms": {"f": {"site": "s", **size, **land, **keys}}}


def hills(radius_m: float) -> dict[str, Any]:
    terrain = {"elevation": "../dem.tif", "roughness": "../cover.tif", "land_cover": "worldcover", "radius_m": radius_m}
    return PLAIN | {"lat": SITE.lat, "lon": SITE.lon, "terrain": terrain}


def regimes(capacity_mw: float) -> dict[str, Any]:
    market = {"normal": {"mean_ms": 7, "std_ms": 1}, "height_m": 80}
    return {"markets": {"m": market}, "regimes": {"count": 4, "capacity_mw": capacity_mw}}


def shapes(count: int) -> dict[str, Any]:
    study = {"site": "s", "area_m2": count * 1e6, "count": count, "samples": 10, "turbines": ONE_TYPE}
    return {"sites": {"s": PLAIN}, "land_shapes": {"l": study}}


CASES = {
    "10 turbines": farm(10),
    "a 400 MW farm": farm(100, capacity_mw=400),
    "100 of one type, no network": farm(100, turbines=ONE_TYPE, network=None),
    "300 of one type, effort 0.1": farm(300, turbines=ONE_TYPE, optimiser={"effort": 0.1}),
    "40, mixed": farm(40, selection="mixed"),
    "10 to 40": farm(40, counts=[10, 40], objective="profit", price_usd_per_kwh=0.04),
    "40, with noise and turbulence limits": farm(40, noise={"receivers": "../houses.csv"}, turbulence_class="A"),
    "25 by `mdpso`, effort 0.1": farm(25, turbines=ONE_TYPE, optimiser={"method": "mdpso", "effort": 0.1}),
    "30 on hills": farm(30, hills(5000)),
    "4,900 scored": farm(4900, layout="../layout.csv", turbines=ONE_TYPE, optimiser={"method": "none"}),
    "10 on 45 × 45 km of hills": farm(10, hills(22_500), turbines=ONE_TYPE),
    "regimes of 100 MW": regimes(100),
    "regimes of 400 MW": regimes(400),
    "shapes for 50 turbines": shapes(50),
}


def write_inputs(folder: Path) -> None:
    write_ground(folder, 45)
    rng = np.random.default_rng(0)
    pd.DataFrame(rng.uniform(-4500, 4500, (25, 2)), columns=["x", "y"]).to_csv(folder / "houses.csv", index=False)
    east, north = np.meshgrid(*[700.0 * np.arange(70)] * 2)
    pd.DataFrame({"x": east.ravel(), "y": north.ravel()}).to_csv(folder / "layout.csv", index=False)


def measured(config: dict[str, Any], folder: Path) -> pd.DataFrame:
    """For each rule, the most that one of its jobs used and asked for. The kernels may have to compile first."""
    folder.mkdir()
    (folder / "study.yaml").write_text(yaml.safe_dump({"assumptions": "onshore_2026"} | config))
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(PROJECT / "Snakefile"), "--cores", "1"]
    options = ["--benchmark-extended", "--configfile", "study.yaml"]
    subprocess.run([*command, *options], cwd=folder, check=True, stderr=subprocess.DEVNULL)
    jobs = pd.concat(pd.read_csv(path, sep="\t") for path in folder.glob("results/benchmarks/**/*.tsv"))
    asked = jobs["resources"].map(ast.literal_eval)
    jobs["runtime"] = [resources["runtime"] for resources in asked]
    jobs["mem_mb"] = [resources["mem_mb"] for resources in asked]
    jobs = jobs[~jobs["rule_name"].str.startswith(LOCAL_RULES)]
    return jobs.groupby("rule_name")[["cpu_time", "runtime", "max_rss", "mem_mb"]].max()


def rows(names: list[str], folder: Path) -> Iterator[list[str]]:
    write_inputs(folder)
    for number, name in enumerate(names):
        jobs = measured(CASES[name], folder / str(number))
        is_large = (jobs["cpu_time"] > WORTH_SHOWING_S) | (jobs["max_rss"] > WORTH_SHOWING_MB)
        is_large[jobs["cpu_time"].idxmax()] = True
        for rule, job in jobs[is_large].iterrows():
            minutes = [f"{job['cpu_time'] / 60:.1f}", f"{job['runtime']:.0f}"]
            row = [name, f"`{rule}`", *minutes, f"{job['max_rss']:,.0f}", f"{job['mem_mb']:,.0f}"]
            print(*row, sep="\t", file=sys.stderr)
            yield row


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        table = list(rows(sys.argv[1:] or list(CASES), Path(scratch)))
    if not sys.argv[1:]:
        header = ["study", "rule", "CPU minutes used", "minutes asked for", "MB used", "MB asked for"]
        timing.publish("needs", header, table, f"Measured on {timing.machine()}.", page="cluster.md")
