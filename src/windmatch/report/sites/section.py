"""The report's section on a site."""

import numpy as np

from windmatch.metadata import caveats_of
from windmatch.physics.sites.distribution import SECTORS, by_sector
from windmatch.report.page.parts import Folder, Group, Section, table


def site_section(name: str, folder: Folder) -> Section:
    climate = folder.open("climate.nc")
    finding = f"The mean wind at {climate.attrs['height_m']:g} m is {climate['mean_speed'].item():.2f} m/s"
    if np.isfinite(climate["direction"]).all():
        frequency = by_sector(climate["probability"].values, climate["direction"].values).sum(axis=1)
        if frequency.max() > 1.1 / SECTORS:
            finding += (
                f", and the sector round {frequency.argmax() * 360 / SECTORS:.0f}° has {frequency.max():.0%} of it"
            )
    findings, items = [f"{finding}."], [folder.picture("rose", "Where the wind comes from, and how fast it blows.")]
    items.append(folder.picture("cleaning", "The wind in time, as read and as used, and what was removed."))
    if folder.has("records.nc"):
        speed = folder.open("records.nc", ["speed"])["speed"].dropna("time")
        first, last = np.datetime_as_string(speed["time"].values[[0, -1]], "D")
        findings.append(f"This rests on {speed.size:,} records from {first} to {last}.")
    fits = []
    if "fit" in climate.dims:
        columns = {
            "Fit": ([fit.capitalize() for fit in climate["fit"].values], ""),
            "R²": (climate["fit_r2"], ".3f"),
            "Largest gap in cumulative speed": (climate["fit_ks"], ".3f"),
            "Mean over observed": (climate["fit_mean_ratio"], ".3f"),
            "Energy over observed": (climate["fit_energy_ratio"], ".3f"),
        }
        fits = [table("How well each distribution fits", columns)]
    return folder.section(
        f"Site: {name}", findings, climate, [Group("Climate", caveats_of(climate), [*items, *fits], ["wind"])]
    )
