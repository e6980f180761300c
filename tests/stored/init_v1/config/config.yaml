# A windmatch study. Every section is optional, and what this file names is what runs:
#     snakemake --cores 2
# Then open results/report/index.html. Relative paths start at the study's folder.

# turbines:
#   catalogues: [builtin, my_turbines.csv]

markets:
  us: {source: "builtin:us_80m_area_shares", height_m: 80, potential_gw: 10459}
  # mine: {source: mean_wind.tif, height_m: 100, region: county.geojson}

# The optimisations behind every market's ranking. Use 25 regimes and all ratings for a real study.
regimes: {count: 5, rated_power_kw: [1500, 2500]}

shear:
  example: {source: "builtin:foxes_wrf", speed_unit: m/s, clock_offset_h: 0, extrapolate: true}
  # mine: {source: wrf/wrfout_d02_*, points: {farm: {lat: 43, lon: -95}}, utc_offset_h: -6}

sites:
  example: {shear: example, height_m: 100}
  # mine: {source: mast.csv, height_m: 80, shear_exponent: 0.14}

farms:
  example:
    site: example
    boundary: {radius_m: 700}  # or {file: land.geojson}
    turbines: [E-82/2300, V112/3075]  # Leave this out to choose from the whole catalogue.
    count: 10
    objective: coe
    optimiser: {effort: 0.2}  # 1 for a real study
