# A site's records and wind climate.


rule synthetic_ndawn:
    """Draw an NDAWN export of no real station."""
    output:
        csv=SYNTHETIC["ndawn"][0],
    log:
        "results/logs/synthetic/ndawn.log",
    localrule: True
    resources:
        **LIGHT,
    script:
        "../../scripts/sites/synthetic_ndawn.py"


rule ndawn_download:
    """Fetch an export once. `update` keeps the file if the job runs again, and the script then fetches nothing."""
    output:
        csv=update(DOWNLOAD),
    log:
        "results/logs/downloads/{request}.log",
    wildcard_constraints:
        request=plan.names("ndawn_download"),
    localrule: True
    resources:
        **needs(500, 30),
    params:
        settings=plan.settings("ndawn_download"),
    script:
        "../../scripts/sites/ndawn_download.py"


rule site_records:
    """Read a time series."""
    input:
        files=users_files("site_records"),
    output:
        nc=RECORDS,
    log:
        "results/logs/sites/{name}/records.log",
    wildcard_constraints:
        name=plan.names("site_records"),
    resources:
        **needs(by_file_size("site_records", 600, 25), 15),
    script:
        "../../scripts/sites/wind_records.py"


rule profile_records:
    """A point of a profile as a site."""
    input:
        points=linked("profile_records", "shear", rules.shear_points.output.nc),
        files=users_files("profile_records"),
    output:
        nc=RECORDS,
    log:
        "results/logs/sites/{name}/records.log",
    wildcard_constraints:
        name=plan.names("profile_records"),
    resources:
        **needs(1000, 10),
    script:
        "../../scripts/sites/profile_records.py"


rule long_term:
    """Carry a site's records over the years of its reference."""
    input:
        records=linked("long_term", "records", RECORDS),
        reference=linked("long_term", "reference", RECORDS),
    output:
        nc="results/sites/{name}/long_term.nc",
    log:
        "results/logs/sites/{name}/long_term.log",
    # It lies between two rules that every Slurm profile groups, even one that is older than it.
    group:
        "sites"
    resources:
        **needs(1000, 10),
    script:
        "../../scripts/sites/long_term.py"


rule place_download:
    """Fetch a place's wind, elevation or land cover once, as `ndawn_download` does."""
    output:
        file=update(PLACE_DOWNLOAD),
    log:
        "results/logs/downloads/places/{request}.log",
    wildcard_constraints:
        request=plan.names("place_download"),
    localrule: True
    resources:
        **needs(1500, 65),
    params:
        settings=plan.settings("place_download"),
    script:
        "../../scripts/sites/terrain/download.py"


rule site_flow:
    """What a site's hills and changes of roughness do to any wind."""
    input:
        files=users_files("site_flow"),
    output:
        nc="results/sites/{name}/flow.nc",
    log:
        "results/logs/sites/{name}/flow.log",
    resources:
        **needs(4000, 15),
    script:
        "../../scripts/sites/terrain/flow.py"


rule site_climate:
    """The joint distribution of direction and speed."""
    input:
        records=linked("site_climate", "records", RECORDS),
        long_term=linked("site_climate", "long_term", rules.long_term.output.nc),
        resource=linked("site_climate", "market", RESOURCE["nc"]),
        flow=linked("site_climate", "flow", rules.site_flow.output.nc),
        files=users_files("site_climate"),
    output:
        nc="results/sites/{name}/climate.nc",
        csv="results/sites/{name}/climate.csv",
    log:
        "results/logs/sites/{name}/climate.log",
    resources:
        **needs(climate_memory, 10),
    script:
        "../../scripts/sites/climate.py"


rule site_wrg:
    """One height of a site's grid, for other tools."""
    input:
        climate=rules.site_climate.output.nc,
    output:
        wrg="results/sites/{name}/grid_{height}m.wrg",
    log:
        "results/logs/sites/{name}/grid_{height}m.log",
    localrule: True
    resources:
        **needs(2000, 5),
    script:
        "../../scripts/sites/terrain/wrg.py"


rule plot_terrain:
    """The mean wind over the ground."""
    input:
        rules.site_climate.output.nc,
    output:
        "results/sites/{name}/terrain.png",
    log:
        "results/logs/sites/{name}/plot_terrain.log",
    localrule: True
    resources:
        **needs(2000, 5),
    script:
        "../../scripts/sites/plot.py"


rule plot_site:
    """The wind rose and the fitted speeds."""
    input:
        rules.site_climate.output.nc,
    output:
        "results/sites/{name}/rose.png",
    log:
        "results/logs/sites/{name}/plot.log",
    localrule: True
    resources:
        **LIGHT,
    script:
        "../../scripts/sites/plot.py"


rule plot_long_term:
    """The site against its reference, and the years."""
    input:
        rules.long_term.output.nc,
    output:
        "results/sites/{name}/long_term.png",
    log:
        "results/logs/sites/{name}/plot_long_term.log",
    localrule: True
    resources:
        **LIGHT,
    script:
        "../../scripts/sites/plot.py"


rule plot_records:
    """What cleaning removed, in time."""
    input:
        RECORDS,
    output:
        "results/sites/{name}/cleaning.png",
    log:
        "results/logs/sites/{name}/plot_records.log",
    localrule: True
    resources:
        **LIGHT,
    script:
        "../../scripts/plot_cleaning.py"
