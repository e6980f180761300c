"""The report's section on a market."""

import numpy as np
import xarray as xr

from windmatch.metadata import caveats_of
from windmatch.report.page.parts import Folder, Group, Section, joined, table

_PEMS = (
    "PEMS credits the winner of every rated-power class, so it adds up to more than the potential, and favours a "
    "turbine with no rival in its class."
)


def market_section(name: str, folder: Folder) -> Section:
    resource = folder.open("resource.nc", ["mean_speed", "std_speed", "area"])
    area = f"Over {resource['area'].item():,.0f} km², the" if "area" in resource else "The"
    wind = (
        f"{area} mean wind at {resource.attrs['height_m']:g} m is {resource['mean_speed'].item():.2f} m/s, "
        f"with a deviation of {resource['std_speed'].item():.2f} m/s."
    )
    caption = "Land by mean wind speed. Where a map is shown, compare what was read with the original."
    wind_group = Group("Wind resource", caveats_of(resource), [folder.picture("resource", caption)])
    if not folder.has("pems.nc"):
        return folder.section(f"Market: {name}", [wind], resource, [wind_group])

    pems, sure = folder.open("pems.nc"), folder.open("uncertainty.nc")
    supply = folder.open("suitability.nc", ["supply", "supply_share", "supply_coe"])
    ranked = (
        pems[["pes", "rated_power"]]
        .merge(sure.drop_attrs())
        .sortby(["best_share", "chance_best", "market_share"], ascending=False)
    )
    ranked = ranked.isel(turbine=((ranked["market_share"] > 0) | (ranked["chance_best"] > 0)).values)
    choice = table(
        "Turbines that win a class anywhere, or might",
        {
            "Turbine": (ranked["turbine"], ""),
            "Rating (kW)": (ranked["rated_power"], ",.0f"),
            "Cheapest on": (ranked["best_share"], ".1%"),
            "Chance of being cheapest": (ranked["chance_best"], ".1%"),
            "PEMS (GW)": (ranked["pems"], ",.1f"),
            "PEMS, 5% (GW)": (ranked["pems_low"], ",.1f"),
            "PEMS, 95% (GW)": (ranked["pems_high"], ",.1f"),
            "Market share": (ranked["market_share"], ".1%"),
            "PES": (ranked["pes"], ".2f"),
        },
    )
    where = [
        folder.picture("suitability", "The best turbine in every cell, with its cost of energy and capacity factor."),
        folder.picture("supply", "Supply curve: what the market holds below each cost of energy."),
    ]
    which = [folder.picture("uncertainty", "The likeliest winners when costs and wind are varied."), choice]
    features = [folder.picture("pems", _PEMS), folder.picture("pems_features", "PEMS by pair of features.")]
    groups = [
        Group("Where, and at what cost", caveats_of(pems), where, ["market"]),
        Group("Which turbine, and how sure", [*caveats_of(sure), *caveats_of(pems)], which),
        Group("Performance-based expected market suitability (PEMS)", caveats_of(pems), features),
        wind_group,
    ]
    return folder.section(f"Market: {name}", [*_market_findings(ranked, supply), wind], pems, groups)


def _market_findings(ranked: xr.Dataset, supply: xr.Dataset) -> list[str]:
    names, share, chance = (ranked[name].values for name in ("turbine", "best_share", "chance_best"))
    others = [f"{name} on {part:.0%}" for name, part in zip(names[1:3], share[1:3], strict=True) if part >= 0.005]
    then = f", then {joined(others)}" if others else ""
    findings = [
        f"{names[0]} gives the cheapest energy on {share[0]:.0%} of this market{then}. "
        f"When costs and wind are varied, its chance of being cheapest at a random place is {chance[0]:.0%}, and the "
        f"winner is in a near tie on {ranked['near_tie_share'].item():.0%} of the market."
    ]
    if supply.sizes["step"]:
        half = supply.isel(step=int(np.searchsorted(supply["supply_share"].values, 0.5)))
        capacity = f", {half['supply'].item():,.4g} GW," if np.isfinite(half["supply"]) else ""
        findings.append(
            f"Half of the market{capacity} can be built at {half['supply_coe'].item():.4f} USD/kWh or less."
        )
    top = ranked.isel(turbine=int(ranked["market_share"].values.argmax()))
    amount = (
        f"{top['pems'].item():,.4g} GW"
        if np.isfinite(top["pems"])
        else f"{top['market_share'].item():.1%} of the total"
    )
    return [*findings, f"{top['turbine'].item()} has the greatest PEMS, {amount}."]
