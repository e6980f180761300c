"""The report's sections on farms and on shapes of land."""

from collections import Counter

import numpy as np
import xarray as xr

from windmatch.config.design import SHORT_LIST
from windmatch.config.farms import Farm
from windmatch.errors import listing
from windmatch.metadata import caveats_of
from windmatch.report.page.parts import Folder, Group, Section, Table, apart_from_cost, joined, table


def farm_section(name: str, folder: Folder) -> Section:
    farm, assessment = folder.open("farm.nc"), folder.open("assessment.nc", ["energy", "p50", "p90"])
    settings, value = Farm.model_validate_json(farm.attrs["settings"]), lambda key: farm[key].item()
    fleet = joined([f"{count} × {turbine}" for turbine, count in Counter(farm["turbine"].values).most_common()])
    how = "As given" if settings.optimiser.method == "none" else "As optimised"
    findings = [
        f"{how}, {fleet} at {settings.site} make {value('aep'):,.0f} MWh a year: a capacity factor of "
        f"{value('capacity_factor'):.1%}, at {value('coe'):.4f} USD/kWh.",
        f"Under the {settings.wake.model} model, wakes take {value('wake_loss'):.1%} of a gross "
        f"{value('gross_aep'):,.0f} MWh, and other losses {value('other_loss'):.1%} of the rest.",
    ]
    if np.isfinite(p90 := assessment["p90"].item()):
        findings.append(f"P50 is {assessment['p50'].item():,.0f} MWh; nine years in ten exceed {p90:,.0f} MWh (P90).")
    rivals = []
    if "candidate" in farm.dims:
        rivals = [Group("Other turbines", caveats_of(farm), [_candidates(farm)])]
        close = farm["candidate"].values[1:][farm["candidate_coe"].values[1:] <= (1 + SHORT_LIST) * value("coe")]
        if settings.objective == "coe" and close.size:
            findings[0] += f" Within {SHORT_LIST:.0%} of that cost: {listing(close, 4)}."
    steps = table(
        "From gross to net",
        {
            "Step": ([step.capitalize() for step in assessment["step"].values], ""),
            "Energy (MWh a year)": (assessment["energy"] + 0.0, ",.0f"),
            "Share of gross": (assessment["energy"] / max(value("gross_aep"), 1e-9) + 0.0, ".1%"),
        },
    )
    turbines = table(
        "Each turbine",
        {
            "Number": (np.arange(farm.sizes["position"]) + 1, ".0f"),
            **({"Name": (farm["turbine_id"], "")} if "turbine_id" in farm else {}),
            "Turbine": (farm["turbine"], ""),
            "East (m)": (farm["x"], ",.0f"),
            "North (m)": (farm["y"], ",.0f"),
            **{name.capitalize(): (farm[name], ".5f") for name in ("latitude", "longitude") if name in farm},
            "Net energy (MWh a year)": (farm["turbine_aep"], ",.0f"),
        },
    )
    wakes = [
        folder.picture("wake_field", "Wakes in the direction that brings most energy."),
        folder.picture("efficiency", "Energy with wakes over energy without, by wind direction."),
    ]
    layout = [
        folder.picture("layout", "The layout on its land."),
        folder.picture("convergence", "The best farm found as the search went on."),
        turbines,
    ]
    energy = [folder.picture("energy", "From gross to net energy and, with enough records, year by year."), steps]
    groups = [
        Group(
            "Layout",
            [caveat for caveat in caveats_of(farm) if caveat.subject in ("input", "layout")],
            layout,
            ["layout"],
        ),
        *rivals,
        Group("Energy", [*caveats_of(assessment), *caveats_of(farm)], energy, ["energy"]),
        Group("Wakes", apart_from_cost(farm), wakes),
    ]
    return folder.section(f"Farm: {name}", findings, farm, groups)


def _candidates(farm: xr.Dataset) -> Table:
    columns = {
        "Turbine": (farm["candidate"], ""),
        "Count": (farm["candidate_count"], ".0f"),
        "Capacity (MW)": (farm["candidate_capacity"] / 1000, ",.1f"),
        "Net energy (MWh a year)": (farm["candidate_aep"], ",.0f"),
        "COE (USD/kWh)": (farm["candidate_coe"], ".4f"),
        "Against the chosen": (farm["candidate_coe"] / farm["coe"] - 1, "+.1%"),
    }
    return table("The chosen turbine and those that came near, most after a shorter search", columns)


def land_shape_section(name: str, folder: Folder) -> Section:
    study = folder.open("surface.nc")
    best, worst = study["best_capacity_factor"].item(), study["capacity_factor"].min().item()
    findings = [
        f"The best rectangle is {study['best_aspect_ratio'].item():.1f} times as long as it is broad, with its long "
        f"side on a bearing of {study['best_orientation'].item():.0f}°. With {study['best_turbine'].item()} it "
        f"reaches a capacity factor of {best:.1%}, against {worst:.1%} on the worst shape sampled.",
        f"In cross-validation, Kriging errs by {study['kriging_cv_rmse'].item():.4f} in capacity factor and the "
        f"quadratic by {study['quadratic_cv_rmse'].item():.4f}.",
    ]
    samples = table(
        "The sampled shapes",
        {
            "Aspect ratio": (study["aspect_ratio"], ".2f"),
            "Bearing (°)": (study["orientation"], ".1f"),
            "Turbine": (study["turbine"], ""),
            "Capacity factor": (study["capacity_factor"], ".4f"),
        },
    )
    items = [
        folder.picture("surface", "Surfaces through the sampled shapes (dots), and the best shape (star)."),
        folder.picture("layouts", "The best and the worst shape, with their capacity factors."),
        samples,
    ]
    return folder.section(
        f"Land shape: {name}", findings, study, [Group("Shapes", caveats_of(study), items, ["layout"])]
    )
