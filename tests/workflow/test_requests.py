"""The time and memory that jobs ask a cluster for."""

import re

import pytest
from support import Study

SITE = {"weibull": {"mean_ms": 7}, "height_m": 80}
FARM = {"site": "s", "capacity_mw": 400, "boundary": {"radius_m": 7000}}


@pytest.fixture(scope="module")
def asked(tmp_path_factory):
    """Minutes and MB, by the job's log."""
    config = {
        "assumptions": "onshore_2026",
        "sites": {"s": SITE},
        "farms": {"f": FARM, "thorough": FARM | {"optimiser": {"effort": 20}}},
        "markets": {"m": {"normal": {"mean_ms": 7, "std_ms": 1}, "height_m": 80}},
        "regimes": {"capacity_mw": 400},
    }
    planned = Study(tmp_path_factory.mktemp("requests"), config).run("--dry-run")
    jobs = re.findall(r"log: results/logs/(.+)\.log\n(?: .*\n)*?    resources: (.*)", planned)
    return {
        log: {name: int(re.search(rf"{name}=(\d+)", resources)[1]) for name in ("runtime", "mem_mb")}
        for log, resources in jobs
    }


def test_no_job_for_400_megawatts_asks_for_an_hour(asked):
    minutes = {log: job["runtime"] for log, job in asked.items() if "thorough" not in log}
    assert {"farms/f/farm", "regimes/runs/0", "regimes/designs"} <= minutes.keys()
    assert max(minutes.values()) < 60
    # They go to the cluster as one group.
    assert minutes["farms/f/farm"] + minutes["farms/f/assessment"] < 60


def test_requests_are_well_above_what_benchmarks_job_needs_measured(asked):
    assert asked["farms/f/farm"]["runtime"] > 5 * 130 / 60
    assert asked["regimes/curves"]["mem_mb"] > 2 * 850


def test_time_grows_with_the_effort(asked):
    usual, thorough = (asked[f"farms/{name}/farm"]["runtime"] - 5 for name in ("f", "thorough"))
    assert thorough / usual == pytest.approx(20, rel=0.15)
