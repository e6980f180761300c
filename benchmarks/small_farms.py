"""What a small farm loses when its search ends early, against the standard number of trials. The land is made up."""

import timing  # isort: skip

import time
from itertools import product
from typing import Any
from unittest.mock import patch

import numpy as np
import shapely

import windmatch as wm

TODAY = "onshore_2026"
SEEDS = range(4)
OUTLINE = shapely.Polygon([(0, 0), (3000, 200), (3400, 1500), (1800, 1300), (1500, 2800), (-200, 2200)])
PONDS = shapely.multipoints(np.random.default_rng(1).uniform(0, 3000, (12, 2))).buffer(350)
CASES: dict[str, dict[str, Any]] = {
    "a circle": {"boundary": {"radius_m": 2000}, "network": None},
    "a circle, with roads and cables": {"boundary": {"radius_m": 2000}},
    "land with holes, with roads and cables": {"boundary": OUTLINE.difference(PONDS)},
}


def designed(keys: dict[str, Any], count: int) -> tuple[float, float]:
    """The mean over the seeds of the cost of energy, and of the CPU seconds."""
    site = wm.Site.under(TODAY, weibull={"mean_ms": 8}, height_m=80, rose="builtin:rose_amarillo")
    cost = wm.Cost.under(TODAY)
    climate = wm.site_climate(site)
    turbines = wm.build_catalogue(wm.Turbines.under(TODAY), cost)
    farms = [wm.Farm.under(TODAY, count=count, turbines=["V150-4.5@120"], optimiser={"seed": n}, **keys) for n in SEEDS]
    start = time.process_time()
    coe = [wm.study_farm(farm, climate, turbines, cost)["coe"].item() for farm in farms]
    return float(np.mean(coe)), (time.process_time() - start) / len(farms)


if __name__ == "__main__":
    # So that no case pays for compiling.
    designed({"boundary": {"radius_m": 2000}}, 3)
    rows = []
    for (title, keys), count in product(CASES.items(), (6, 12)):
        coe, seconds = designed(keys, count)
        with patch("windmatch.optimise.selection.enough_trials", return_value=np.inf):
            full_coe, full_seconds = designed(keys, count)
        rows.append([title, count, f"{seconds:.1f}", f"{full_seconds:.1f}", f"{coe / full_coe - 1:+z.4%}"])
    header = ["land", "turbines", "seconds", "seconds without the early end", "change in LCOE"]
    timing.publish("small farms", header, rows, f"Means of {len(SEEDS)} seeds.")
