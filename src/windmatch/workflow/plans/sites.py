"""Jobs that read sites and fit their climates."""

import hashlib
from typing import Any

from windmatch.config.sites import (
    NDAWN_HEIGHT_M,
    NDAWN_URL,
    UNIFORM_ROSE,
    Site,
    SiteRecords,
    WindRasters,
    is_whole_climate,
)
from windmatch.errors import InputError
from windmatch.readers.sources import DOWNLOAD, any_synthetic, find_file, find_files, sidecars, with_its_parts
from windmatch.workflow.plan import Job, Plan


def plan_sites(plan: Plan) -> None:
    for name, site in plan.config.sites.items():
        key = f"sites.{name}"
        source = [_plan_download(plan, site)] if site.ndawn else find_files(site.source or [], f"{key}.source")
        rose = [find_file(site.rose, f"{key}.rose")] if site.rose and site.rose.casefold() != UNIFORM_ROSE else []
        found = {"source": source or None, "ndawn": None, "synthetic": site.synthetic or any_synthetic(source)}
        settings = site.model_dump(mode="json") | found | ({"rose": rose[0]} if rose else {})
        periods = [find_file(site.exclude, f"{key}.exclude")] if site.exclude else []
        settings["height_m"] = site.height_m or (NDAWN_HEIGHT_M if site.ndawn else None)
        reading = {field: settings[field] for field in SiteRecords.model_fields}
        records, is_whole = {"records": name}, any(map(is_whole_climate, source))
        if is_whole and (len(source) > 1 or site.rose):
            raise InputError(
                f"{key}.source: {next(filter(is_whole_climate, source))} is a whole climate. Give it alone."
            )
        if site.shear:
            plan.add("profile_records", name, Job(reading, periods, {"shear": site.shear}))
        elif source and not is_whole:
            plan.add("site_records", name, Job(reading, source + periods), then=["plot_records"])
        else:
            records = {}
        if site.long_term:
            links = {"records": name, "reference": site.long_term.site}
            plan.add("long_term", name, Job(site.long_term.model_dump(), links=links), then=["plot_long_term"])
            records["long_term"] = name
        settings["grid"], grids = _grid_files(site, key)
        job = Job(
            settings, rose + (with_its_parts(source[0]) if is_whole else grids), records | {"market": site.market or []}
        )
        plan.add("site_climate", name, job, then=["plot_site"])


def _grid_files(site: Site, key: str) -> tuple[Any, list[str]]:
    """The `grid` key with its files found, and all that it reads."""
    if isinstance(site.grid, WindRasters):
        layers = site.grid.model_dump(exclude_none=True)
        found = {layer: find_file(file, f"{key}.grid.{layer}") for layer, file in layers.items()}
        return found, [file for raster in found.values() for file in (raster, *sidecars(raster))]
    files = find_files(site.grid or [], f"{key}.grid")
    return files or None, files


def _plan_download(plan: Plan, site: Site) -> str:
    """The file is named after the request, so that sites share it and nothing is fetched twice."""
    assert site.ndawn is not None
    server = "" if site.ndawn.url == NDAWN_URL else "_" + hashlib.sha256(site.ndawn.url.encode()).hexdigest()[:8]
    request = f"{site.ndawn.station}_{site.ndawn.interval}_{site.start}_{site.end}{server}"
    plan.add("ndawn_download", request, Job(site.model_dump(mode="json", include={"ndawn", "start", "end"})))
    return DOWNLOAD.format(request=request)
