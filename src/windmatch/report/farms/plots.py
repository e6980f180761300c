"""Plots of a farm, and of a land-shape study."""

from typing import Any

import numpy as np
import shapely
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator
from shapely.plotting import patch_from_polygon

from windmatch.config.farms import LandShape
from windmatch.physics.farms.land import Land
from windmatch.report import style
from windmatch.studies.farms.ground import local_xy


def _plan_view(width_m: float, height_m: float) -> tuple[Figure, Axes]:
    figure, axes = style.new_figure(float(np.clip(1.3 + 5.2 * (height_m + 1) / (width_m + 1), 3.2, 6.2)))
    axes.set(aspect="equal", xlabel="East (m)", ylabel="North (m)")
    axes.ticklabel_format(style="plain")
    axes.xaxis.set_major_locator(MaxNLocator(5))
    return figure, axes


def _draw_land(axes: Axes, land: shapely.Geometry, fill: str = "#eeeeee") -> None:
    for parcel in shapely.get_parts(shapely.orient_polygons(land)):
        if parcel.geom_type == "Polygon":
            axes.add_patch(patch_from_polygon(parcel, facecolor=fill, edgecolor=style.GREY))


def plot_layout(farm: xr.Dataset, _: xr.Dataset) -> Figure:
    (x, y), energy = local_xy(farm), farm["turbine_aep"].values / 1000
    land = shapely.from_wkt(farm["land"].item()) if "land" in farm else None
    west, south, east, north = shapely.total_bounds([land, shapely.multipoints(np.column_stack([x, y]))])
    figure, axes = _plan_view(east - west, north - south)
    axes.set_adjustable("datalim")
    if land is not None:
        _draw_land(axes, land)
    for number, name in enumerate(np.unique(farm["turbine"])):
        own = farm["turbine"].values == name
        look: dict[str, Any] = {
            "marker": style.MARKERS[number % 8],
            "edgecolor": "black",
            "linewidth": 0.5,
            "zorder": 3,
        }
        label, size = f" {own.sum()} × {style.shorten(name)}", min(70, 6000 / x.size)
        dots = axes.scatter(
            x[own], y[own], size, energy[own], vmin=energy.min(), vmax=energy.max(), label=label, **look
        )
    figure.colorbar(dots, label="Net energy (GWh a year)", shrink=0.8)
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def plot_wake_field(farm: xr.Dataset, assessment: xr.Dataset) -> Figure:
    x, y, bearing = assessment["field_x"].values, assessment["field_y"].values, assessment["field_direction"].item()
    figure, axes = _plan_view(np.ptp(x), np.ptp(y))
    image = axes.imshow(assessment["field_speed"], origin="lower", extent=(x[0], x[-1], y[0], y[-1]), cmap="cividis")
    rotor = np.outer([-0.5, 0.5], farm["diameter"])
    across = np.cos(np.radians(bearing)), -np.sin(np.radians(bearing))
    east, north = local_xy(farm)
    axes.plot(east + rotor * across[0], north + rotor * across[1], color="black", linewidth=1.5)
    axes.set_title(f"Wind from {bearing:g}°, at {assessment['field_height'].item():.0f} m")
    figure.colorbar(image, label="Wind speed (m/s)", shrink=0.8)
    return figure


def plot_efficiency(farm: xr.Dataset, _: xr.Dataset) -> Figure:
    figure, axes = style.new_figure(2.8)
    axes.plot(farm["direction"], farm["efficiency"], "-" if farm.sizes["direction"] > 72 else "o")
    axes.set(xlabel="Wind direction (°)", ylabel="Farm efficiency", xticks=np.arange(0, 361, 45))
    return figure


def plot_convergence(farm: xr.Dataset, _: xr.Dataset) -> Figure:
    figure, axes = style.new_figure(3)
    best = farm["best_so_far"]
    axes.plot(farm["evaluations"], best, ".-", drawstyle="steps-post", markersize=6 if best.size < 30 else 0)
    label = {"MWh": "Net energy (MWh a year)", "1": "Capacity factor", "USD/kWh": style.COE}[best.attrs["units"]]
    axes.set(xlabel="Evaluations", ylabel=label)
    axes.xaxis.set_major_formatter(EngFormatter())
    return figure


def plot_energy(_: xr.Dataset, assessment: xr.Dataset) -> Figure:
    has_years = "yearly_aep" in assessment
    figure, panels = style.new_figure(3.2, 1, 1 + has_years, squeeze=False)
    gross, wakes, other, net = energy = assessment["energy"].values / 1000
    colours = [style.BLUE, style.ORANGE, style.ORANGE, style.BLUE]
    bars = panels[0, 0].bar(
        ["Gross", "Wakes", "Other", "Net"], energy, bottom=[0, gross, gross + wakes, 0], color=colours
    )
    panels[0, 0].bar_label(bars, [f"{value:,.1f}" for value in (gross, wakes, other + 0.0, net)], padding=2)
    panels[0, 0].set(ylabel="Energy (GWh a year)", ylim=(0, 1.1 * gross + 1e-6))
    if has_years:
        axes = panels[0, 1]
        axes.plot(assessment["year"], assessment["yearly_aep"] / 1000, "o")
        for name, dashes in (("p50", "-"), ("p90", "--")):
            axes.axhline(
                assessment[name].item() / 1000, color="black", linestyle=dashes, linewidth=1, label=name.upper()
            )
        axes.set(xlabel="Year", ylabel="Net energy (GWh)")
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    return figure


def plot_shape_surfaces(study: xr.Dataset) -> Figure:
    figure, panels = style.new_figure(3.8, 1, 2, sharey=True)
    both = np.array([study["quadratic"], study["kriging"]])
    levels = MaxNLocator(12).tick_values(both.min() - 1e-6, both.max() + 1e-6)
    for axes, name in zip(panels, ("quadratic", "kriging"), strict=True):
        filled = axes.contourf(study["grid_orientation"], study["grid_aspect_ratio"], study[name], levels)
        axes.plot(study["orientation"], study["aspect_ratio"], "k.", markersize=3)
        axes.plot(
            study["best_orientation"], study["best_aspect_ratio"], "w*", markersize=14, mec="black", clip_on=False
        )
        title = f"{name.capitalize()}: error {study[f'{name}_cv_rmse'].item():.4f}"
        axes.set_title(title, pad=12)
        axes.set(xlabel="Bearing of the long side (°)", xticks=np.arange(0, 181, 45))
    panels[0].set_ylabel("Aspect ratio")
    figure.colorbar(filled, ax=panels, label="Capacity factor")
    return figure


def plot_shape_layouts(study: xr.Dataset) -> Figure:
    area = LandShape.model_validate_json(study.attrs["settings"]).area_m2
    worst = study.isel(sample=int(np.nanargmin(study["capacity_factor"].values)))
    figure, panels = style.new_figure(4, 1, 2, sharex=True, sharey=True)
    for axes, title, farm, prefix in ((panels[0], "Best", study, "best_"), (panels[1], "Worst sampled", worst, "")):
        ratio, angle, factor = (
            farm[prefix + name].item() for name in ("aspect_ratio", "orientation", "capacity_factor")
        )
        _draw_land(axes, Land.of_shape(area, ratio, angle).shape)
        axes.plot(farm[f"{prefix}x"], farm[f"{prefix}y"], "o")
        axes.set(aspect="equal", xlabel="East (m)", title=f"{title}: {factor:.3f}")
    reach = 1.05 * max(np.abs([*panels[0].get_xlim(), *panels[0].get_ylim()]))
    panels[0].set(ylabel="North (m)", xlim=(-reach, reach), ylim=(-reach, reach))
    return figure


PLOTS = {
    "layout": plot_layout,
    "wake_field": plot_wake_field,
    "efficiency": plot_efficiency,
    "convergence": plot_convergence,
    "energy": plot_energy,
    "surface": plot_shape_surfaces,
    "layouts": plot_shape_layouts,
}
