"""The plot of the cost surfaces."""

import xarray as xr
from matplotlib.figure import Figure

from windmatch.report import style
from windmatch.studies.turbines.cost_surface import KINDS


def plot_cost_surfaces(surfaces: xr.Dataset) -> Figure:
    figure, panels = style.new_figure(6, 2, 2)
    for axes in panels.flat[surfaces.sizes["surface"] :]:
        axes.set_axis_off()
    for axes, name in zip(panels.flat, surfaces["surface"].values, strict=False):
        cost, predicted, is_test = (surfaces[f"{name}_{part}"].values for part in ("cost", "predicted", "is_test"))
        axes.axline((cost[0], cost[0]), slope=1, color=style.GREY, linewidth=1)
        axes.plot(cost[~is_test], predicted[~is_test], "o", markersize=4, label="Trained on")
        axes.plot(cost[is_test], predicted[is_test], "^", label="Held out")
        title = KINDS[name].meaning.replace("total yearly cost,", "total,")
        axes.set(title=title[0].upper() + title[1:], xlabel="Table (USD/kW)", ylabel="Surface (USD/kW)")
    panels[0, 0].legend()
    return figure


PLOTS = {"surface": plot_cost_surfaces}
