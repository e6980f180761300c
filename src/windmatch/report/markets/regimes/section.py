"""The report's section on the regimes that all markets share."""

from itertools import groupby

import numpy as np
import xarray as xr

from windmatch.metadata import caveats_of
from windmatch.report.page.parts import Folder, Group, Section, joined, table


def regimes_section(folder: Folder) -> Section:
    summary, ranking = (
        folder.open("summary.nc").sortby("mean_speed"),
        folder.open("uncertainty.nc").sortby("mean_speed"),
    )
    best = summary.isel(power_class=summary["coe"].argmin("power_class"))
    chance = ranking["chance_best"].sel(turbine=ranking["winner"])
    winners = table(
        "The cheapest farm in each regime",
        {
            "Mean wind (m/s)": (best["mean_speed"], ".2f"),
            "Turbine": (best["turbine"], ""),
            "COE (USD/kWh)": (best["coe"], ".4f"),
            "Capacity factor": (best["capacity_factor"], ".3f"),
            "Wake loss": (best["wake_loss"], ".1%"),
            "Chance of being cheapest": (chance, ".0%"),
            "Runner-up": (ranking["runner_up"], ""),
            "Lead": (ranking["lead"], ".1%"),
            "Near tie": (np.where(ranking["is_near_tie"], "yes", "no"), ""),
        },
    )
    fits = table(
        "COE = c1 · s^c2 for each rated power",
        {
            "Rating (kW)": (summary["power_class"], ",.0f"),
            "c1 (USD/kWh)": (summary["coe_coefficient"], ".3f"),
            "c2": (summary["coe_exponent"], ".3f"),
            "R²": (summary["coe_r2"], ".3f"),
            "RMS (USD/kWh)": (summary["coe_rms"], ".4f"),
        },
    )
    plots, caveats = Folder(folder.path / "plots", folder.made), caveats_of(summary)
    captions = {
        "chances": "Each turbine's chance of giving the cheapest energy, by regime.",
        "best_class": "The cheapest turbine in each regime.",
        "by_speed": "The best farm of each rated power, by regime.",
        "fits": "Cost of energy against mean wind, with the fitted power laws.",
        "features": "Rotor and tower of each class's best turbine.",
        "tradeoffs": "The best trade-offs of cost and capacity factor, at the boundaries between wind classes.",
        "tradeoff_turbines": "The same trade-offs, numbered, beside their rotors and towers.",
        "feature_space": "The trade-off turbines among all that were considered.",
        "cost_contour": "Yearly cost by rating and hub height.",
        "rayleigh": "The distribution of wind speed in each regime.",
    }
    shown = {stem: plots.picture(stem, caption) for stem, caption in captions.items()}
    groups = [
        Group(
            "The winner by wind speed",
            [*caveats_of(ranking), *caveats],
            [shown["best_class"], shown["chances"], winners],
            ["ranking"],
        ),
        Group("Every rated power", caveats, [shown["by_speed"], shown["features"], shown["fits"], fits]),
        Group(
            "Trade-offs",
            caveats,
            [shown[stem] for stem in ("tradeoffs", "tradeoff_turbines", "feature_space", "cost_contour")],
        ),
        Group(
            "The regimes' winds",
            [caveat for caveat in caveats if caveat.subject == "input"],
            [shown["rayleigh"]],
        ),
    ]
    return folder.section("Turbines by wind regime", _regime_findings(summary, best, ranking), summary, groups)


def _regime_findings(summary: xr.Dataset, best: xr.Dataset, ranking: xr.Dataset) -> list[str]:
    spans = []
    for name, rows in groupby(zip(best["turbine"].values, best["mean_speed"].values, strict=True), lambda row: row[0]):
        speeds = [speed for _, speed in rows]
        spans.append(
            f"{name} " + (f"from {speeds[0]:.1f} to {speeds[-1]:.1f}" if len(speeds) > 1 else f"at {speeds[0]:.1f}")
        )
    tied = [f"{speed:.1f}" for speed in ranking["mean_speed"].values[ranking["is_near_tie"].values]]
    return [
        f"By mean wind at 80 m, the cheapest turbine is {joined(spans)} m/s.",
        f"The winner is in a near tie at {joined(tied)} m/s." if tied else "No regime's winner is in a near tie.",
        f"The least cost of energy runs from {best['coe'].max().item():.4f} to {best['coe'].min().item():.4f} USD/kWh.",
        f"The best trade-offs have rotors {summary['tradeoff_ratio_min'].min().item():.2f} to "
        f"{summary['tradeoff_ratio_max'].max().item():.2f} times as wide as their hubs are high.",
    ]
