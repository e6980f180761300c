"""Jobs that design farms and study shapes of land."""

from pathlib import Path
from typing import Any

from windmatch.config.farms import Farm, FarmBase, OtherFarm, ShapeFarm
from windmatch.errors import InputError
from windmatch.readers.geography.point_table import read_point_table
from windmatch.readers.sources import find_file, find_files, is_vector, sidecars
from windmatch.workflow.plan import Job, Plan
from windmatch.workflow.plans.turbines import Pools, pricing_links

# A few shapes make a job worth starting.
_SHAPES_PER_JOB = 5


def plan_farms(plan: Plan, pools: Pools) -> None:
    for name, given in plan.config.farms.items():
        key = f"farms.{name}"
        farm, files = _with_files(given, key)
        names, count, in_degrees = _check_layout(farm, pools, key)
        links = {"site": farm.site, "pool": pools.add(f"farms/{name}", f"{key}.turbines", names, farm.rated_power_kw)}
        links |= pricing_links(plan)
        if "records" in plan.jobs["site_climate"][farm.site].links:
            links["records"] = farm.site
        if isinstance(farm.max_coe, OtherFarm):
            links["reference"] = farm.max_coe.farm
        settings = {
            "farm": farm.model_dump(mode="json") | _beyond_the_pool(farm, pools),
            "cost": plan.config.cost.model_dump(mode="json"),
        }
        optimised = farm.optimiser.method != "none"
        work = optimised * farm.optimiser.effort * max(count / 50, 1) ** 2
        on_earth = in_degrees or _is_on_earth(farm, plan.config.sites[farm.site].lat is not None)
        then = ["farm_assessment", "farm_export", "plot_farm"]
        then += ["plot_convergence"] * optimised + ["farm_geojson"] * on_earth
        plan.add("farm", name, Job(settings, files, links, work), then)


def plan_land_shapes(plan: Plan, pools: Pools) -> None:
    for name, study in plan.config.land_shapes.items():
        pool = pools.add(f"land_shapes/{name}", f"land_shapes.{name}.turbines", study.turbines, study.rated_power_kw)
        links = {"site": study.site, "pool": pool}
        settings = study.model_dump(mode="json") | _beyond_the_pool(study, pools)
        farm, losses = {key: settings[key] for key in ShapeFarm.model_fields}, plan.config.cost.losses
        work, batches = study.optimiser.effort * max(study.count / 25, 1) ** 2, []
        for batch, first in enumerate(range(0, study.samples, _SHAPES_PER_JOB)):
            samples = list(range(first, min(first + _SHAPES_PER_JOB, study.samples)))
            batch_settings = {"farm": farm, "samples": samples, "aspect_ratio": study.aspect_ratio, "losses": losses}
            batches.append(f"{name}/{batch}")
            plan.add("shape_samples", batches[-1], Job(batch_settings, links=links, work=work))
        job = Job({"study": settings, "losses": losses}, links={**links, "batches": batches}, work=work)
        plan.add("shape_surface", name, job, then=["plot_land_shape"])


def _beyond_the_pool(farm: FarmBase, pools: Pools) -> dict[str, Any]:
    """The pool holds exactly the turbines that the farm chooses from, so its job need not watch these keys."""
    only_evaluated = farm.optimiser.method == "none"
    return {"turbines": None if only_evaluated else pools.named_designs(farm.turbines), "rated_power_kw": None}


def _with_files(farm: Farm, key: str) -> tuple[Farm, list[str]]:
    layout, boundary = farm.layout and find_file(farm.layout, f"{key}.layout"), farm.boundary
    if boundary and boundary.file:
        boundary = boundary.model_copy(update={"file": find_file(boundary.file, f"{key}.boundary.file")})
    exclusions = [
        one.model_copy(update={"file": file})
        for one in farm.excluded()
        for file in find_files(one.file, f"{key}.exclusions")
    ]
    found = farm.model_copy(update={"layout": layout, "exclusions": exclusions or None, "boundary": boundary})
    files = [file for file in (layout, boundary and boundary.file, *(one.file for one in exclusions)) if file]
    return found, [*files, *(beside for file in files if is_vector(file) for beside in sidecars(file))]


def _is_on_earth(farm: Farm, site_is_placed: bool) -> bool:
    def states_its_frame(file: str) -> bool:
        if is_vector(file):
            return not file.lower().endswith(".shp") or Path(file).with_suffix(".prj").exists()
        return read_point_table(file).plane is None

    outline = farm.boundary and farm.boundary.file
    if farm.origin or farm.crs or (farm.boundary and not outline and site_is_placed):
        return True
    return states_its_frame(outline) if outline else False


def _check_layout(farm: Farm, pools: Pools, key: str) -> tuple[list[str] | None, int, bool]:
    """The turbines that the farm needs, how many it has, and whether its layout is in degrees alone."""
    if farm.layout is None:
        return farm.turbines, farm.count or 0, False
    # It brings shapely and pyproj, which planning should not always pay for.
    from windmatch.readers.farms.layout import Type, read_layout

    allowed = pools.select(f"{key}.turbines", farm.turbines, farm.rated_power_kw)
    try:
        positions = read_layout(farm.layout, {entry.name: Type(entry.model, entry.hub_height_m) for entry in allowed})
        farm.check_layout(positions.places.rows, positions.turbine is not None, len(allowed))
    except InputError as error:
        raise InputError(f"{key}.layout: {error}") from None
    only_evaluated = farm.optimiser.method == "none" and positions.turbine
    return positions.turbine if only_evaluated else farm.turbines, positions.places.rows, positions.places.plane is None
