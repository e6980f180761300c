"""Tables 1 to 4 of Barthelmie et al. (2020)."""

import pandas as pd
import xarray as xr

from windmatch.studies.spreadsheet import as_table

DOMAIN_ALPHA = "alpha_domain_mean_by_month"


def shear_tables(at_points: xr.Dataset, statistics: xr.Dataset) -> dict[str, pd.DataFrame]:
    """The monthly table has power averaged over the points, and the exponent over the grid if there is one."""
    monthly = at_points[["power_mean_by_month", "alpha_mean_by_month"]].mean("point", keep_attrs=True)
    if DOMAIN_ALPHA in statistics:
        monthly["alpha_mean_by_month"] = statistics[DOMAIN_ALPHA]
    by_point = ["rotor", "point"]
    return {
        "medians": as_table(at_points, ["hub_height", "diameter", "reu_median", "hub_speed_median"], by_point),
        "power_ratios": as_table(
            at_points, ["power_ratio", "monthly_power_ratio_mean", "monthly_power_ratio_std"], by_point
        ),
        "monthly": as_table(
            monthly.rename(power_mean_by_month="power_mean", alpha_mean_by_month="alpha_mean"),
            ["power_mean", "alpha_mean"],
            ["month", "rotor"],
        ),
        "jets": as_table(at_points, ["jet_fraction", "jet_share_inside", "jet_frequency", "jet_height_mean"], by_point),
    }
