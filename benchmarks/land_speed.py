"""What a county's worth of roads and reserves adds to the design of a farm. The land is synthetic."""

import timing  # isort: skip

import tempfile
from pathlib import Path

import numpy as np
import pyogrio.raw
import shapely

import windmatch as wm

ROADS, RESERVES, RADIUS_M, CRS = 15_000, 40, 5000, "EPSG:32614"
CENTRE = np.array([500_000, 4_000_000])


def write_layer(path: Path, shapes: np.ndarray) -> str:
    kind = shapes[0].geom_type
    pyogrio.raw.write(path, shapely.to_wkb(shapes), [], [], geometry_type=kind, crs=CRS, driver="GPKG")
    return str(path)


def write_land(folder: Path) -> dict[str, object]:
    """Roads follow section lines a mile apart, in short pieces that wander a little, as in a county's layer."""
    rng = np.random.default_rng(0)
    lines, pieces = np.arange(-7, 8) * 1609.0, ROADS // 30
    along = np.linspace(-11_300, 11_300, 4 * pieces + 1)
    tracks = [np.column_stack([along, line + rng.normal(0, 2, along.size).cumsum()]) for line in [*lines, *lines]]
    tracks[15:] = [track[:, ::-1] for track in tracks[15:]]
    roads = shapely.linestrings([CENTRE + track[4 * i : 4 * i + 5] for track in tracks for i in range(pieces)])
    middles = shapely.points(CENTRE + rng.uniform(-RADIUS_M, RADIUS_M, (RESERVES, 2)))
    reserves = shapely.buffer(middles, rng.uniform(100, 450, RESERVES), quad_segs=50)
    circle = np.array([shapely.Point(CENTRE).buffer(RADIUS_M, quad_segs=64)])
    return {
        "boundary": {"file": write_layer(folder / "land.gpkg", circle)},
        "exclusions": [
            {"file": write_layer(folder / "roads.gpkg", roads), "setback_tip_heights": 1.1},
            write_layer(folder / "reserves.gpkg", reserves),
        ],
    }


def design(land: dict[str, object], effort: float = 1) -> tuple[float, float]:
    """CPU seconds, with the reading of files, and MWh."""
    farm = {"site": "here", "count": 20, "turbines": ["V150-4.5@120"], "optimiser": {"effort": effort}}
    site = {"weibull": {"mean_ms": 8}, "height_m": 80, "rose": "builtin:rose_amarillo"}
    config = wm.load_config(
        overrides={"assumptions": "onshore_2024", "sites": {"here": site}, "farms": {"mine": farm | land}}
    )
    climate, turbines = wm.site_climate(config.sites["here"]), wm.build_catalogue(config.turbines, config.cost)
    seconds, result = timing.best_seconds(
        lambda: wm.study_farm(config.farms["mine"], climate, turbines, config.cost), 1
    )
    return seconds, result["aep"].item()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        lands = {"an open circle": {"boundary": {"radius_m": RADIUS_M}}}
        lands[f"the same with {ROADS:,} roads and {RESERVES} reserves"] = write_land(Path(scratch))
        for each in lands.values():
            design(each, 0.01)
        runs = {name: design(each) for name, each in lands.items()}
    least = runs["an open circle"][0]
    rows = [[name, f"{seconds:.1f}", f"{seconds / least:.2f}", f"{aep:,.0f}"] for name, (seconds, aep) in runs.items()]
    timing.publish("land", ["land", "seconds", "over the circle", "MWh"], rows)
