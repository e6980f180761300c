# Shear across rotors, from WRF runs, masts and lidars.


rule synthetic_wrf:
    """Draw three days in each season of no real weather."""
    output:
        SYNTHETIC["wrf"],
    log:
        "results/logs/synthetic/wrf.log",
    localrule: True
    resources:
        **LIGHT,
    script:
        "../../scripts/shear/synthetic_wrf.py"


rule shear_chunk:
    """Mergeable tallies, and the profiles at points, of a chunk of WRF files."""
    input:
        files=users_files("shear_chunk"),
    output:
        tallies="results/shear/{name}/chunks/{chunk}.tallies.nc",
        points="results/shear/{name}/chunks/{chunk}.points.nc",
    log:
        "results/logs/shear/{name}/chunks/{chunk}.log",
    resources:
        **needs(1500, by_duration("shear_chunk")),
    script:
        "../../scripts/shear/chunk.py"


rule shear_points:
    """The profiles at points: joined from chunks, or read from a mast."""
    input:
        chunks=linked("shear_points", "chunks", rules.shear_chunk.output.points),
        files=users_files("shear_points"),
    output:
        nc="results/shear/{name}/points.nc",
    log:
        "results/logs/shear/{name}/points.log",
    resources:
        **needs(by_file_size("shear_points", 1000, 25), 15),
    script:
        "../../scripts/shear/points.py"


rule shear_at_points:
    """Series, statistics and quantiles at points."""
    input:
        points=rules.shear_points.output.nc,
    output:
        nc="results/shear/{name}/point_statistics.nc",
    log:
        "results/logs/shear/{name}/at_points.log",
    resources:
        **needs(1500, 15),
    script:
        "../../scripts/shear/point_statistics.py"


rule shear_statistics:
    """Merge all chunks; without a fixed grid, the statistics at points."""
    input:
        tallies=linked("shear_statistics", "chunks", rules.shear_chunk.output.tallies),
        at_points=rules.shear_at_points.output.nc,
    output:
        nc="results/shear/{name}/statistics.nc",
    log:
        "results/logs/shear/{name}/statistics.log",
    resources:
        **needs(1500, by_duration("shear_statistics")),
    script:
        "../../scripts/shear/grid_statistics.py"


rule shear_tables:
    """Tables 1 to 4 of the 2020 study."""
    input:
        at_points=rules.shear_at_points.output.nc,
        statistics=rules.shear_statistics.output.nc,
    output:
        [f"results/shear/{{name}}/{table}.csv" for table in ("medians", "power_ratios", "monthly", "jets")],
    log:
        "results/logs/shear/{name}/tables.log",
    localrule: True
    resources:
        **LIGHT,
    script:
        "../../scripts/shear/paper_tables.py"


rule plot_shear:
    """Figures 3 to 6 and 8 to 11 of the 2020 study."""
    input:
        rules.shear_at_points.output.nc,
    output:
        figures("results/shear/{name}", "profiles power reu_against_hub reu_spread seasons"),
        figures("results/shear/{name}", "daily_cycle frequencies alpha_histogram shear_against_speed"),
    log:
        "results/logs/shear/{name}/plot.log",
    localrule: True
    resources:
        **LIGHT,
    script:
        "../../scripts/shear/plot.py"


rule plot_shear_map:
    """Figure 7 of the 2020 study."""
    input:
        grid=rules.shear_statistics.output.nc,
    output:
        "results/shear/{name}/alpha_map.png",
    log:
        "results/logs/shear/{name}/plot_map.log",
    localrule: True
    resources:
        **LIGHT,
    script:
        "../../scripts/shear/plot.py"


rule plot_profile_cleaning:
    """What cleaning removed, in time."""
    input:
        rules.shear_points.output.nc,
    output:
        "results/shear/{name}/cleaning.png",
    log:
        "results/logs/shear/{name}/plot_cleaning.log",
    localrule: True
    resources:
        **LIGHT,
    script:
        "../../scripts/plot_cleaning.py"
