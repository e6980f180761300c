import numpy as np
import pandas as pd
import pytest
from pyproj import Geod
from support import shared, write

import windmatch as wm

SITE = {"weibull": {"mean_ms": 8}, "height_m": 80, "shear_exponent": 0.2}
COST = wm.Cost(model="csm")


@pytest.fixture(scope="module")
def turbines():
    return wm.build_catalogue(wm.Turbines(catalogues="modern"), COST, ["V150-4.5", "design-ATB-T1"])


def scored(layout, turbines, **keys):
    farm = wm.Farm(site="s", layout=layout, turbines="V150-4.5@120", optimiser={"method": "none"}, **keys)
    return wm.study_farm(farm, wm.site_climate(wm.Site(**SITE)), turbines)


@pytest.mark.parametrize("header", ["longitude,latitude", "Lon (deg),Lat (deg)", "xlong,ylat"])
@pytest.mark.parametrize("west", [-101.5, 179.995])
def test_layout_in_degrees_keeps_its_distances_and_places(tmp_path, turbines, header, west):
    lon, lat = np.array([west, (west + 180.01) % 360 - 180]), np.array([35.3, 35.302])
    farm = scored(write(tmp_path, "l.csv", f"{header}\n{lon[0]},{lat[0]}\n{lon[1]},{lat[1]}\n"), turbines)
    apart = Geod(ellps="WGS84").inv(lon[0], lat[0], lon[1], lat[1])[2]
    assert np.hypot(np.ptp(farm.x.values), np.ptp(farm.y.values)) == pytest.approx(apart, abs=0.01)
    np.testing.assert_allclose([farm.longitude, farm.latitude], [lon, lat], atol=1e-8)


def test_degrees_that_cannot_be_placed_are_refused(tmp_path, turbines):
    layout = write(tmp_path, "l.csv", "lon,lat\n-101.5,35.3\n-101.49,35.3\n")
    land = write(tmp_path, "land.csv", "x_m,y_m\n0,0\n900,0\n0,900\n")
    with pytest.raises(wm.InputError, match="Give the farm an `origin`"):
        scored(layout, turbines, boundary={"file": land})
    with pytest.raises(wm.InputError, match="km from the farm's origin"):
        scored(layout, turbines, origin={"lat": 35.3, "lon": 101.5})
    with pytest.raises(wm.InputError, match="line 2: lat is '-101"):
        scored(write(tmp_path, "l.csv", "lat,lon\n-101.5,35.3\n"), turbines)


def test_farm_stands_at_its_site_pays_its_om_and_lists_real_rivals(turbines):
    farm = wm.Farm(site="s", boundary={"radius_m": 900}, count=3, objective="coe", optimiser={"effort": 0.002})
    result = wm.study_farm(farm, wm.site_climate(wm.Site(**SITE, lat=35.3, lon=-101.5)), turbines, COST)
    assert Geod(ellps="WGS84").inv([-101.5] * 3, [35.3] * 3, result.longitude, result.latitude)[2].max() <= 900.01
    capital = turbines.capital_cost.sel(turbine=result.turbine[0].item())
    assert result.coe == pytest.approx(3 * (0.05 * capital.item() + 23 * 4500 + 60_000) / (1000 * result.aep.item()))
    assert sorted(result.candidate.values) == ["V150-4.5@105", "V150-4.5@120", "V150-4.5@136"]
    assert result.candidate_coe[0] == pytest.approx(result.coe.item()) == result.candidate_coe.min()


def on_land(turbines, boundary, layout="layout_latlon.csv", exclusions=(), **keys):
    """The files of ../shared/faults/land, whose README has the right answers."""

    def path(name):
        return str(shared(f"faults/land/{name}"))

    excluded = [path(one) if isinstance(one, str) else one | {"file": path(one["file"])} for one in exclusions]
    return scored(path(layout), turbines, boundary={"file": path(boundary)}, exclusions=excluded or None, **keys)


@pytest.mark.parametrize(
    "file", ["land.shp", "land_shp.zip", "land.gpkg", "land.kml", "land.kmz", "land_with_mast_pin.geojson"]
)
def test_land_in_any_format(turbines, file):
    assert on_land(turbines, file).land_area == pytest.approx(2.9994, abs=2e-4)


@pytest.mark.parametrize(
    "file",
    ["layout_utm.csv", "layout_easting.csv", "layout_latlon.csv", "layout_points.geojson", "layout_turbine_ids.csv"],
)
def test_layout_in_any_frame(turbines, file):
    farm = on_land(turbines, "land_utm.geojson", file)
    np.testing.assert_allclose([farm.longitude[0], farm.latitude[0]], [-96.370242, 46.926018], atol=2e-6)
    assert "off the land" not in farm.attrs["warnings"]
    assert ("turbine_id" in farm) == ("ids" in file)


def test_crs_gives_x_and_y_but_the_wind_keeps_true_north(tmp_path, turbines):
    """Grid north is 1.9° east of true north here, so a row along the grid is not in a north wind's own line."""
    rose = write(tmp_path, "r.csv", "direction_deg,speed_ms,probability\n1.93,8,1\n358.07,8,1\n")
    layout = write(tmp_path, "l.csv", "Easting,Northing\n700200,5200300\n700200,5201100\n")
    farm = wm.Farm(
        site="s",
        layout=layout,
        crs="EPSG:32614",
        turbines="V150-4.5@120",
        optimiser={"method": "none"},
        wake={"model": "gaussian"},
    )
    result = wm.study_farm(farm, wm.site_climate(wm.Site(rose=rose, height_m=80)), turbines)
    np.testing.assert_allclose([result.x, result.y], [[700_200] * 2, [5_200_300, 5_201_100]], atol=1e-3)
    assert result.efficiency[0] < result.efficiency[1] - 0.02


def test_written_layout_stays_put_on_other_land(turbines, tmp_path):
    table = pd.read_csv(shared("faults/land/layout_written.csv")).drop(columns=["turbine", "hub_height_m"])
    table.to_csv(tmp_path / "l.csv", index=False)
    farm = scored(tmp_path / "l.csv", turbines, boundary={"file": shared("faults/land/land_extended.geojson")})
    np.testing.assert_allclose(farm.longitude, table.longitude, atol=1e-8)


def test_exclusions_in_two_frames(turbines):
    farm = on_land(turbines, "land_utm.geojson", exclusions=["exclusion_utm.csv", "exclusion_small.geojson"])
    assert farm.land_area == pytest.approx(1.46, abs=0.01)


def test_lines_and_points_are_kept_clear_by_their_setback(turbines):
    def lost(file, setback):
        return (
            2.9994 - on_land(turbines, "land.gpkg", exclusions=[{"file": file, "setback_m": setback}]).land_area.item()
        )

    assert lost("road.geojson", 50) == pytest.approx(2 * 0.1, rel=0.02)
    assert lost("ring_road.geojson", 10) == pytest.approx(2 * (1.6 + 1.1) * 0.02, rel=0.03)
    assert lost("house.geojson", 500) == pytest.approx(np.pi * 0.25 / 4 + 0.01, abs=0.01)


@pytest.mark.parametrize(
    ("file", "said"), [("exclusions_one_bowtie.geojson", "crosses itself"), ("exclusions_empty.geojson", "is empty")]
)
def test_small_flaws_are_mended_and_said(turbines, file, said):
    assert said in on_land(turbines, "land.gpkg", exclusions=[file]).attrs["warnings"]


@pytest.mark.parametrize(
    ("boundary", "keys", "message"),
    [
        ("land_utm.csv", {"origin": {"lat": 46.93, "lon": -96.36}}, "Give the farm's `crs`"),
        ("land_lonlat.geojson", {"exclusions": ["exclusion_utm.csv"]}, "exclusion_utm.csv.*`crs`"),
        ("land_nested.geojson", {}, "inside another"),
        ("land.gpkg", {"exclusions": ["road.geojson"]}, "setback_m"),
    ],
)
def test_frames_that_cannot_be_known_are_asked_for(turbines, boundary, keys, message):
    with pytest.raises(wm.InputError, match=message):
        on_land(turbines, boundary, **keys)
