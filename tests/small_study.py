"""A study with every kind of stage, small enough to run in tests."""

from support import write, write_catalogue, write_site_and_reference

from windmatch.synthetic.wrfout import draw_wrfout

# Text that a page, a plot, a shell or a spreadsheet would act on if it could.
ODD_TURBINE = "=<img src=x onerror=document.title='run'>$\\frac$"
ODD_MARKET = "<b x>$x$ & 'co"


def small_study_config():
    """Every kind of stage, on synthetic inputs."""
    quick = {"optimiser": {"effort": 0.01}}
    return {
        "turbines": {"catalogues": ["turbines.csv", "odd.csv"]},
        "cost": {"surface": {"basis": "rating"}},
        "markets": {
            ODD_MARKET: {"source": "market.csv", "height_m": 80, "potential_gw": 10, "synthetic": True},
            "domain": {"shear": "run", "height_m": 100},
        },
        "regimes": {"count": 3, "capacity_mw": 9, "radius_m": 400, "turbines": ["big", ODD_TURBINE]}
        | {"designs": {"rated_power_kw": [3000, 4000, 1000], "diameter_m": [110, 130, 20]}},
        "shear": {
            "run": {"source": "wrf/wrfout*", "points": {"$a_$": {"j": 1, "i": 1}}, "synthetic": True},
            "mast": {"source": "mast.csv", "rotors": {"r": {"hub_height_m": 80, "diameter_m": 80}}, "synthetic": True},
        },
        "sites": {
            "station": {"source": "synthetic:ndawn", "height_m": 3},
            "profile": {"shear": "mast", "height_m": 80},
            "reference": {"source": "reference.csv", "height_m": 50, "synthetic": True},
            "logger": {"source": "logger.csv", "height_m": 80, "long_term": {"site": "reference"}, "synthetic": True},
        },
        "farms": {
            "farm": {"site": "station", "turbines": ["low", "tall"], "count": 4, "boundary": {"radius_m": 300}, **quick}
            | {"origin": {"lat": 47, "lon": -99}},
            "worth": {"site": "logger", "turbines": ["big"], "count": [2, 4], "boundary": {"radius_m": 500}, **quick}
            | {"objective": "profit", "price_usd_per_kwh": 0.05, "neighbours": "others.csv"}
            | {"noise": {"receivers": "houses.csv", "limit_dba": 45}},
        },
        "land_shapes": {
            "shape": {"site": "profile", "turbines": ["big"], "count": 3, "area_m2": 2e5, "samples": 5, **quick}
        },
    }


def write_small_study(folder):
    write_catalogue(folder)
    header = "name,rated_power_kw,diameter_m,hub_height_m,cut_in_ms,rated_speed_ms,cut_out_ms\n"
    write(folder, "odd.csv", f"{header}{ODD_TURBINE},4500,130,110,3,14,25\n")
    write(folder, "market.csv", "lower_ms,upper_ms,area_share\n4,6,0.5\n6,9,0.5\n")
    rows = "".join(f"2020-01-01 {hour:02}:00Z,{4 + hour % 5},{7 + hour % 7},{hour * 15}\n" for hour in range(24))
    write(folder, "mast.csv", "time,speed 20m (m/s),speed 160m (m/s),direction 80m\n" + rows)
    write_site_and_reference(folder / "logger.csv", folder / "reference.csv")
    write(folder, "others.csv", "x_m,y_m,turbine\n-1200,0,big\n")
    write(folder, "houses.csv", "x_m,y_m\n600,0\n0,600\n")
    (folder / "wrf").mkdir()
    for month in ("01", "02"):
        draw_wrfout(folder / "wrf" / f"wrfout_d01_2008-{month}-10_00:00:00", f"2008-{month}-10", 6, (28, 4, 5))
    return small_study_config()
