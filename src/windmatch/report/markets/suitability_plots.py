"""Plots of the best turbine by place, the supply curve, and how sure the ranking is."""

import numpy as np
import xarray as xr
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, NullFormatter

from windmatch.report import style
from windmatch.report.markets.resource_plots import north_up, pems_measure

_OTHERS = "#d0d0d0"
_MOST_NAMED = 7
_TOP_TURBINES = 12


def _cropped(suitability: xr.Dataset) -> xr.Dataset:
    """Without the empty margins of a picture."""
    rows, columns = np.nonzero(suitability["best_turbine"].values >= 0)
    if not rows.size:
        return suitability
    return suitability.isel(y=slice(rows.min(), rows.max() + 1), x=slice(columns.min(), columns.max() + 1))


def plot_suitability(suitability: xr.Dataset) -> Figure:
    grid = _cropped(suitability)
    best, aspect = north_up(grid["best_turbine"].values, grid)
    shape = float(np.clip(aspect * best.shape[0] / best.shape[1], 0.3, 0.85))
    figure = Figure(figsize=(style.WIDTH_IN, 1.3 + 8.3 * shape), layout="constrained")
    top, bottom = figure.subfigures(2, 1, squeeze=False, height_ratios=[5 * shape + 0.2, 3.3 * shape + 1.1])[:, 0]
    names, axes = grid["turbine"].values, top.subplots()
    named = np.argsort(-np.bincount(best[best >= 0], minlength=names.size), kind="stable")[:_MOST_NAMED]
    colours = [_OTHERS] * max(names.size, 1)
    for colour, number in zip(style.CATEGORIES, named, strict=False):
        colours[number] = colour
    look = {"aspect": aspect, "interpolation": "nearest"}
    axes.imshow(np.ma.masked_less(best, 0), cmap=ListedColormap(colours), vmin=-0.5, vmax=len(colours) - 0.5, **look)
    keys = [Patch(color=colours[number], label=f" {style.shorten(names[number], 22)}") for number in named]
    top.legend(
        handles=keys + [Patch(color=_OTHERS, label=" Others")] * (names.size > named.size), loc="outside right center"
    )
    axes.set_title("Turbine of least cost of energy")
    for axes, name, label in zip(
        bottom.subplots(1, 2), ("coe", "capacity_factor"), (style.COE, "Capacity factor"), strict=True
    ):
        values = north_up(grid[name].values, grid)[0]
        is_wide = name == "coe" and np.isfinite(values).any() and np.nanmax(values) > 3 * np.nanmin(values)
        image = axes.imshow(
            values, cmap="viridis_r" if name == "coe" else None, norm=LogNorm() if is_wide else None, **look
        )
        bar = bottom.colorbar(image, ax=axes, label=label, location="bottom", shrink=0.8)
        if is_wide:
            bar.ax.xaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), minor_formatter=NullFormatter())
            bar.ax.xaxis.set_major_formatter("{x:g}")
        axes.set_axis_off()
    top.axes[0].set_axis_off()
    return figure


def plot_supply(suitability: xr.Dataset) -> Figure:
    figure, axes = style.new_figure(3.2)
    in_gw = np.isfinite(suitability["supply"]).all()
    axes.plot(
        np.append(0, suitability["supply" if in_gw else "supply_share"]),
        np.append(suitability["supply_coe"][:1], suitability["supply_coe"]) if suitability.sizes["step"] else [0],
    )
    axes.set(xlabel=f"{'Capacity (GW)' if in_gw else 'Share of the market'} at this cost or less", ylabel=style.COE)
    axes.set(xlim=(0, None), ylim=(0, None))
    return figure


def plot_intervals(uncertainty: xr.Dataset) -> Figure:
    name, label = pems_measure(uncertainty)
    top = uncertainty.sortby(["chance_best", name]).isel(turbine=slice(-_TOP_TURBINES, None))
    figure, (left, right) = style.new_figure(1.3 + 0.27 * top.sizes["turbine"], 1, 2, sharey=True)
    rows = np.arange(top.sizes["turbine"])
    left.barh(rows, top["chance_best"], color=style.ORANGE)
    left.set(
        xlabel="Chance of being cheapest", yticks=rows, yticklabels=list(map(style.shorten, top["turbine"].values))
    )
    right.hlines(rows, top[f"{name}_low"], top[f"{name}_high"], color=style.SKY, linewidth=5)
    right.plot(top[name], rows, "ko", markersize=4)
    right.set(xlabel=f"{label}, with 90% of draws")
    return figure


def plot_chances(ranking: xr.Dataset) -> Figure:
    ordered = ranking.sortby("mean_speed")
    speed, chance = ordered["mean_speed"].values, ordered["chance_best"].values
    named = np.argsort(-chance.sum(axis=0), kind="stable")[: min(_MOST_NAMED, np.count_nonzero(chance.any(axis=0)))]
    figure, axes = style.new_figure(3.8)
    width, bottom = 0.9 * np.diff(speed).min() if speed.size > 1 else 0.5, np.zeros(speed.size)
    for number in named:
        axes.bar(
            speed, chance[:, number], width, bottom, label=f" {style.shorten(ordered['turbine'].values[number], 22)}"
        )
        bottom = bottom + chance[:, number]
    if bottom.min() < 0.999:
        axes.bar(speed, 1 - bottom, width, bottom, color=_OTHERS, label=" Others")
    if (tied := speed[ordered["is_near_tie"].values]).size:
        axes.plot(tied, np.full(tied.size, 1.04), "kv", markersize=5, label=" Near tie")
    axes.set(xlabel=style.SPEED_80_M, ylabel="Chance of being cheapest")
    figure.legend(loc="outside right center")
    return figure


PLOTS = {"suitability": plot_suitability, "supply": plot_supply, "uncertainty": plot_intervals, "chances": plot_chances}
