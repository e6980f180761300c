"""Whole runs on two cores with no compiled kernels, today and in the first release, which needs turbine-models."""

import timing  # isort: skip

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from release import COMMIT, PROJECT, environment, released

FARM = """
sites: {here: {source: "synthetic:ndawn", height_m: 3}}
farms: {here: {site: here, boundary: {radius_m: 700}, count: 8, turbines: [V112/3075]}}
"""
# Each release runs its own default study.
STUDIES = {"a farm of eight turbines": FARM, "the default run": None}


class Run(NamedTuple):
    cpu_s: float
    wall_s: float
    lines: int


def children_cpu_s() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def run(project: Path, config: str | None) -> Run:
    subprocess.run([sys.executable, "-m", "compileall", "-qq", project / "src"], check=True)
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "snakemake", "--snakefile", str(project / "Snakefile"), "--cores", "2"]
        if config:
            Path(folder, "study.yaml").write_text(config)
            command += ["--configfile", "study.yaml"]
        cold, cpu, start = environment(project, NUMBA_CACHE_DIR=f"{folder}/cache"), children_cpu_s(), time.monotonic()
        printed = subprocess.check_output(command, cwd=folder, env=cold, stderr=subprocess.STDOUT)
        return Run(children_cpu_s() - cpu, time.monotonic() - start, printed.count(b"\n"))


def compare(first: Path, name: str) -> list[str]:
    old, new = (run(project, STUDIES[name]) for project in (first, PROJECT))
    both = [f"{before:,.0f} → {after:,.0f}" for before, after in zip(old, new, strict=True)]
    return [name, both[0], f"{new.cpu_s / old.cpu_s:.2f}", *both[1:]]


if __name__ == "__main__":
    with released() as unpacked:
        rows = [compare(unpacked, study) for study in STUDIES]
    timing.publish("workflow", [f"{COMMIT} → now", "CPU seconds", "ratio", "seconds on 2 cores", "lines printed"], rows)
