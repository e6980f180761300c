"""The 2013, 2014 and 2016 studies from config/papers, beside the papers' own figures.

Usage: python benchmarks/paper_studies.py CARRINGTON_CSV FOLDER
The hourly records of NDAWN's Carrington station stand in for Baker's. The runs are kept in FOLDER.
"""

import timing  # isort: skip

import sys
from pathlib import Path
from typing import Any

import yaml
from release import PROJECT

import windmatch as wm

VALIDATION = "validation.md"
# Chowdhury et al. (2016, table 3): c1, c2 and R² of COE = c1 · s^c2, by power class in kW.
FITS_2016 = {
    800: (0.363, -1.746, 0.969),
    900: (0.725, -2.028, 0.990),
    1500: (0.299, -1.684, 0.979),
    2000: (0.239, -1.563, 0.979),
    2300: (0.293, -1.676, 0.985),
    2750: (0.430, -1.769, 0.978),
    3000: (0.184, -1.433, 0.978),
}
# Chowdhury et al. (2013): each farm's title and capacity factor.
FARMS_2013 = {
    "reference": ("reference array", 0.597),
    "case1": ("case 1: layout", 0.623),
    "case2": ("case 2: one chosen type", 0.635),
    "case3": ("case 3: mixed types", 0.635),
}


def run(name: str, folder: Path, records: Path) -> Path:
    """Gives the folder of results."""
    config: dict[str, Any] = yaml.safe_load((PROJECT / "config" / "papers" / f"{name}.yaml").read_text())
    for site in config.get("sites", {}).values():
        for key in ("ndawn", "start", "end"):
            del site[key]
        site["source"] = str(records.resolve())
    wm.run(config, folder / name)
    return folder / name / "results"


def market_suitability(results: Path) -> None:
    summary = wm.open_result(results / "regimes/summary.nc")
    rows = []
    for rating, (c1, c2, r2) in FITS_2016.items():
        own = summary.sel(power_class=rating)
        our_c1, our_c2, our_r2 = (own[f"coe_{name}"].item() for name in ("coefficient", "exponent", "r2"))
        theirs, ours = c1 * 7**c2, our_c1 * 7**our_c2
        fit = [f"{c1:.3f} / {our_c1:.3f}", f"{c2:.2f} / {our_c2:.2f}".replace("-", "−"), f"{r2:.3f} / {our_r2:.3f}"]
        rows.append([f"{rating / 1000:g}", *fit, f"{theirs:.4f} / {ours:.4f}", f"{ours / theirs - 1:+.0%}"])
    header = ["class, MW", "c1", "c2", "R²", "COE at 7 m/s, USD/kWh", "difference"]
    cost = summary["annual_cost"]
    note = f"Our winners cost {cost.min():.0f} to {cost.max():.0f} USD/kW a year, against the paper's 38 to 51."
    timing.publish("fits 2016", header, rows, note, VALIDATION)

    exponent = -summary["coe_exponent"]
    pems = wm.open_result(results / "markets/us/pems.nc")["pems"].to_series()
    ratios = summary["tradeoff_ratio_min"].min(), summary["tradeoff_ratio_max"].max()
    rows = [
        ["COE falls as a power of mean speed", f"exponents from −{exponent.min():.1f} to −{exponent.max():.1f}"],
        ["Large rotors on medium towers have the most PEMS", f"{' and '.join(pems.nlargest(2).index)} lead"],
        ["No trade-off turbine has a rotor over 1.1 times its hub height", f"{ratios[0]:.2f} to {ratios[1]:.2f} times"],
    ]
    timing.publish("findings 2016", ["the paper finds", "we find"], rows, page=VALIDATION)


def layout_and_selection(results: Path) -> None:
    farms = {name: wm.open_result(results / "farms" / name / "farm.nc") for name in FARMS_2013}
    rows = [
        [title, f"{theirs:.1%}", f"{farms[name]['capacity_factor']:.1%}", f"{farms[name]['coe']:.4f}"]
        for name, (title, theirs) in FARMS_2013.items()
    ]
    note = (
        f"Our optimised layout makes {farms['case1']['aep'] / farms['reference']['aep'] - 1:.1%} more energy than the "
        f"array, and the paper's 4.3%. Our mixed farm's energy is {farms['case3']['aep'] / farms['case2']['aep']:.3f} "
        "times that of our farm of one type."
    )
    timing.publish(
        "farms 2013", ["farm", "paper's capacity factor", "ours", "our COE, USD/kWh"], rows, note, VALIDATION
    )


def land_shape(results: Path) -> None:
    study = wm.open_result(results / "land_shapes/baker/surface.nc")
    sampled = study["capacity_factor"]
    rows = [
        ["best aspect ratio, of 1 to 10", "8.9", f"{study['best_aspect_ratio']:.1f}"],
        ["best orientation", "162°", f"{study['best_orientation']:.0f}°"],
        ["capacity factor of the 50 samples", "0.629 to 0.658", f"{sampled.min():.3f} to {sampled.max():.3f}"],
        ["at the surface's peak, optimised again", "0.659", f"{study['best_capacity_factor']:.3f}"],
    ]
    note = (
        f"In cross-validation, our Kriging surface errs by {study['kriging_cv_rmse']:.4f} in capacity factor, and the "
        f"quadratic one by {study['quadratic_cv_rmse']:.4f}."
    )
    timing.publish("shapes 2014", ["land shape", "paper", "ours"], rows, note, VALIDATION)


if __name__ == "__main__":
    carrington, kept_in = map(Path, sys.argv[1:3])
    for publish in (market_suitability, layout_and_selection, land_shape):
        publish(run(publish.__name__, kept_in, carrington))
