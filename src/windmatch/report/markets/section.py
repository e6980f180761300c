"""The report's section on a market."""

from dataclasses import replace

import numpy as np
import xarray as xr

from windmatch.config.markets import Market
from windmatch.metadata import caveats_of
from windmatch.report.page.parts import Folder, Group, Section, joined, span, table
from windmatch.studies.turbines.sizes import specific_power

_PEMS = (
    "PEMS credits the winner of every power class, so it adds up to more than the potential, and favours a "
    "turbine with few rivals in its class."
)


def market_section(name: str, folder: Folder) -> Section:
    resource = folder.open(
        "resource.nc", ["mean_speed", "std_speed", "area", "control_residual_px", "control_residual_km"]
    )
    area = f"Over {resource['area'].item():,.0f} km², the" if "area" in resource else "The"
    wind = (
        f"{area} mean wind at {resource.attrs['height_m']:g} m is {resource['mean_speed'].item():.2f} m/s, "
        f"with a deviation of {resource['std_speed'].item():.2f} m/s."
    )
    if "control_point" in resource.dims:
        px, km = (resource[f"control_residual_{unit}"].values for unit in ("px", "km"))
        wind += (
            f" The picture is placed by {px.size} control points, with a residual of {np.sqrt(np.mean(px**2)):.1f} "
            f"pixels (RMS) and at most {px.max():.1f} pixels, or {km.max():.3g} km."
        )
    caption = "Land by mean wind speed. Where a map is shown, compare what was read with the original."
    wind_group = Group("Wind resource", caveats_of(resource), [folder.picture("resource", caption)])
    if not folder.has("pems.nc"):
        return folder.section(f"Market: {name}", [wind], resource, [wind_group])

    pems, sure = folder.open("pems.nc"), folder.open("uncertainty.nc")
    supply = folder.open("suitability.nc", ["supply", "supply_share", "supply_coe"])
    ranked = (
        pems[["pes", "rated_power", "diameter", "hub_height", "short_list_share"]]
        .merge(sure.drop_attrs())
        .sortby(["best_share", "short_list_share", "chance_best", "market_share"], ascending=False)
    )
    ranked = ranked.isel(
        turbine=((ranked["market_share"] > 0) | (ranked["chance_best"] + ranked["short_list_share"] > 0)).values
    )
    choice = table(
        "Turbines that are short-listed or win a class anywhere, or might",
        {
            "Turbine": (ranked["turbine"], ""),
            "Rating (kW)": (ranked["rated_power"], ",.0f"),
            "W/m²": (specific_power(ranked), ".0f"),
            "Cheapest on": (ranked["best_share"], ".1%"),
            "Short-listed on": (ranked["short_list_share"], ".1%"),
            "Chance of being cheapest": (ranked["chance_best"], ".1%"),
            "PEMS (GW)": (ranked["pems"], ",.1f"),
            "PEMS, 5% (GW)": (ranked["pems_low"], ",.1f"),
            "PEMS, 95% (GW)": (ranked["pems_high"], ",.1f"),
            "Market share": (ranked["market_share"], ".1%"),
            "PES": (ranked["pes"], ".2f"),
        },
    )
    lead = folder.picture(
        "best_turbine", f"Market {name}: the best turbine in every cell. Others come close: see the short list."
    )
    where = [
        lead,
        folder.picture("suitability", "The best turbine's cost of energy and capacity factor."),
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
    findings = [*_market_findings(ranked, supply, pems), wind]
    return replace(folder.section(f"Market: {name}", findings, pems, groups), lead=lead)


def _market_findings(ranked: xr.Dataset, supply: xr.Dataset, pems: xr.Dataset) -> list[str]:
    names, share, chance = (ranked[name].values for name in ("turbine", "best_share", "chance_best"))
    others = [f"{name} on {part:.0%}" for name, part in zip(names[1:3], share[1:3], strict=True) if part >= 0.005]
    then = f", then {joined(others)}" if others else ""
    answer = f"{names[0]} gives the cheapest energy on {share[0]:.0%} of this market{then}."
    if "max_coe" in pems:
        answer = (
            f"Energy costs at most {pems['max_coe'].item():g} USD/kWh on {pems['land_in_market'].item():.0%} of the "
            f"land, which is the market. {answer}"
        )
    usual = ranked.isel(turbine=ranked["short_list_share"].values >= 0.5).sortby("short_list_share", ascending=False)
    if usual.sizes["turbine"] > 1:
        ratings, loadings = usual["rated_power"].values / 1000, specific_power(usual).values
        answer += (
            f" The choice is close: {ratings.size} turbines of {span(ratings, '.2g')} MW and {span(loadings, '.0f')} "
            "W/m² are on the short list for half of it or more."
        )
    findings = [
        answer,
        f"When costs and wind are varied, the chance that {names[0]} is cheapest at a random place is {chance[0]:.0%}. "
        f"The winner is in a near tie on {ranked['near_tie_share'].item():.0%} of the market.",
    ]
    if supply.sizes["step"]:
        half = supply.isel(step=int(np.searchsorted(supply["supply_share"].values, 0.5)))
        before = "" if Market.model_validate_json(pems.attrs["settings"]).potential_gw else " before exclusions"
        capacity = f", {half['supply'].item():,.4g} GW{before}," if np.isfinite(half["supply"]) else ""
        findings.append(
            f"Half of the market{capacity} gives energy at {half['supply_coe'].item():.4f} USD/kWh or less."
        )
    top = ranked.isel(turbine=int(ranked["market_share"].values.argmax()))
    amount = (
        f"{top['pems'].item():,.4g} GW"
        if np.isfinite(top["pems"])
        else f"{top['market_share'].item():.1%} of the total"
    )
    return [*findings, f"{top['turbine'].item()} has the greatest PEMS, {amount}, as the best of its power class."]
