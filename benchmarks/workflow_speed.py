"""Whole runs on two cores, beside the latest release, which needs windpowerlib."""

import timing  # isort: skip

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import median
from typing import NamedTuple

from release import COMMIT, PROJECT, environment, released

# As in that release's README.
FARM = """
assumptions: onshore_2024
sites:
  here: {market: us, lat: 35.3, lon: -101.5, elevation_m: 1050}
farms:
  here: {site: here, boundary: {radius_m: 2000}, count: 10}
"""
# Each run's config, the name of its folder, that of its kernel cache, and how often it is made.
# A name with {} is new each time. The machine's speed drifts, so the two releases take turns, and the median counts.
RUNS = {
    "a farm of ten turbines, compiling first": (FARM, "cold {}", "cache {}", 3),
    "the same, compiled": (FARM, "warm {}", "cache 0", 7),
    "the same, with nothing to do": (FARM, "warm 0", "cache 0", 7),
    "the default run, compiling first": (None, "default {}", "default's cache {}", 1),
}


class Run(NamedTuple):
    cpu_s: float
    wall_s: float


def children_cpu_s() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def run(project: Path, folder: Path, config: str | None, cache: Path) -> Run:
    folder.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(project / "Snakefile"), "--cores", "2"]
    if config:
        (folder / "study.yaml").write_text(config)
        command += ["--configfile", "study.yaml"]
    own = environment(project, NUMBA_CACHE_DIR=str(cache))
    cpu, start = children_cpu_s(), time.monotonic()
    subprocess.check_output(command, cwd=folder, env=own, stderr=subprocess.STDOUT)
    return Run(children_cpu_s() - cpu, time.monotonic() - start)


def compared(before: Path, scratch: Path) -> Iterator[list[str]]:
    """A row for each of RUNS."""
    projects = {"before": before, "now": PROJECT}
    for project in projects.values():
        subprocess.run([sys.executable, "-m", "compileall", "-qq", project / "src"], check=True)
    for title, (config, study, cache, repeats) in RUNS.items():
        runs: dict[str, list[Run]] = {name: [] for name in projects}
        for number, (name, project) in product(range(repeats), projects.items()):
            own = scratch / name
            runs[name].append(run(project, own / study.format(number), config, own / cache.format(number)))
        cpu_s, wall_s = map(median, zip(*runs["now"], strict=True))
        ratios = [now.cpu_s / old.cpu_s for old, now in zip(runs["before"], runs["now"], strict=True)]
        yield [
            title,
            f"{wall_s:.1f}",
            f"{cpu_s:.1f}",
            f"{median(ratios):.2f}",
            f"{min(ratios):.2f} to {max(ratios):.2f}",
        ]


if __name__ == "__main__":
    with released() as unpacked, tempfile.TemporaryDirectory() as scratch:
        rows = list(compared(unpacked, Path(scratch)))
    timing.publish("workflow", ["run", "seconds on 2 cores", "CPU seconds"], [row[:3] for row in rows])
    print(f"\nCPU time over that of release {COMMIT}:")
    for title, _, _, ratio, spread in rows:
        print(f"  {title}: {ratio} ({spread})")
