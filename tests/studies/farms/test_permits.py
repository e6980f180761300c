"""Setbacks, noise and turbulence. The checks here share no code with the search."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely
from support import CURVE, shared, write

import windmatch as wm

TURBINES = (
    "name,rated_power_kw,diameter_m,hub_height_m,curve,sound_power_dba,iec_class\n"
    "low,2000,82,70,curve.csv,103,IEC 2a\n"
    "tall,2000,82,100,curve.csv,107,\n"
    "big,3000,110,100,,106,IIIC\n"
)
QUICK, SCORED = {"effort": 0.004}, {"method": "none"}


@pytest.fixture(scope="module")
def turbines(tmp_path_factory):
    folder = tmp_path_factory.mktemp("turbines")
    write(folder, "curve.csv", CURVE)
    return wm.build_catalogue(wm.Turbines(catalogues=write(folder, "t.csv", TURBINES)))


@pytest.fixture(scope="module")
def climate():
    return wm.site_climate(wm.Site(weibull={"mean_ms": 8}, height_m=100, shear_exponent=0.15))


def points(folder, name, rows, header="x_m,y_m"):
    return write(folder, name, header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))


@pytest.mark.parametrize("ground", [0, 0.5, 1])
def test_noise_matches_pywake(tmp_path, turbines, climate, ground):
    peer = pd.read_csv(shared("data/siting/noise_pywake.csv")).query("ground == @ground")
    noise = {"receivers": points(tmp_path, "r.csv", peer[["x_m", "y_m"]].values), "ground": ground, "limit_dba": 40}
    layout = points(tmp_path, "l.csv", [(0, 0), (500, 0), (1000, 0), (250, 450)])
    result = wm.study_farm(
        wm.Farm(site="s", turbines="tall", layout=layout, optimiser=SCORED, noise=noise), climate, turbines
    )
    np.testing.assert_allclose(result.noise, peer.total_dba, atol=0.1)
    assert "too loud" in result.attrs["warning_kinds"]


@pytest.mark.parametrize(("diameters", "expected"), [(3, 0.19192), (5, 0.15153), (8, 0.13296), (10.1, 0.1256)])
def test_turbulence_of_a_pair(tmp_path, turbines, climate, diameters, expected):
    """The closed form, and PyWake's."""
    steady = turbines.assign(ct=turbines.ct * 0 + 0.626923)
    layout = points(tmp_path, "l.csv", [(0, 0), (82 * diameters * 0.6, 82 * diameters * 0.8)])
    result = wm.study_farm(wm.Farm(site="s", turbines="tall", layout=layout, optimiser=SCORED), climate, steady)
    np.testing.assert_allclose(result.effective_turbulence, expected, atol=1e-4)


def test_class_is_warned_of_and_filters_nothing(tmp_path, turbines, climate):
    layout = points(tmp_path, "l.csv", [(0, 0), (330, 0)])
    kinds = {
        name: wm.study_farm(wm.Farm(site="s", turbines=name, layout=layout, optimiser=SCORED), climate, turbines).attrs[
            "warning_kinds"
        ]
        for name in ("big", "low")
    }
    assert "wind above class" in kinds["big"] and "turbulence above class" in kinds["big"]
    assert "above class" not in kinds["low"] and "class partly checked" in kinds["low"]


def turbulence_by_brute_force(result, turbines, speed):
    """For an even rose, a tenth of a degree at a time."""
    x, y, angle, found = result.x.values, result.y.values, np.arange(3600) / 10 + 0.05, []
    ct = turbines.ct.sel(turbine=result.turbine.values).interp(speed=speed).values
    for east, north in zip(x, y, strict=True):
        intensity, metres = np.full(3600, 0.1256), np.hypot(x - east, y - north)
        for j in np.argsort(-metres)[:-1]:
            if (d := metres[j] / result.diameter.values[j]) < 10:
                behind = np.abs((angle - np.degrees(np.arctan2(x[j] - east, y[j] - north)) + 180) % 360 - 180) < 10.8
                intensity[behind] = np.hypot(1 / (1.5 + 0.8 * d / np.sqrt(ct[j])), 0.1256)
        found.append(np.mean(intensity**10) ** 0.1)
    return np.array(found)


@pytest.mark.parametrize("seed", range(12))
def test_every_layout_keeps_every_constraint(tmp_path, turbines, climate, seed):
    rng = np.random.default_rng(seed)
    angle = np.sort(rng.uniform(0, 2 * np.pi, corners := rng.choice([12, 60])))
    land = shapely.Polygon((rng.uniform(1100, 1900, corners) * [np.cos(angle), np.sin(angle)]).T)
    road, lake = (
        shapely.LineString(rng.uniform(-1500, 1500, (3, 2))),
        shapely.Point(rng.uniform(-700, 700, 2)).buffer(200, 3),
    )
    homes, limits = rng.uniform(-1600, 1600, (3, 2)), rng.uniform(38, 44, 3)
    setback, tips = rng.uniform(0, 120), rng.uniform(0.5, 1.3)
    farm = wm.Farm(
        site="s",
        boundary={"file": points(tmp_path, "b.csv", land.exterior.coords), "setback_m": setback},
        exclusions=[
            points(tmp_path, "lake.csv", lake.exterior.coords),
            {
                "file": points(tmp_path, "road.csv", [("a", *xy) for xy in road.coords], "line,x_m,y_m"),
                "setback_tip_heights": tips,
            },
        ],
        noise={"receivers": points(tmp_path, "h.csv", np.column_stack([homes, limits]), "x_m,y_m,limit_dba")},
        rotors_over_land=True,
        turbulence_class="A",
        count=6,
        selection="mixed" if seed % 2 else "uniform",
        objective=["aep", "coe"][seed // 6],
        optimiser=QUICK | {"method": "mdpso" if seed % 3 == 2 else "auto", "seed": seed},
    )
    result = wm.study_farm(farm, climate, turbines)
    towers, radius = shapely.points(result.x, result.y), result.diameter.values / 2
    assert shapely.contains(land, towers).all()
    assert (shapely.distance(land.exterior, towers) >= np.maximum(setback, radius)).all()
    assert (shapely.distance(lake, towers) >= radius).all()
    assert (shapely.distance(road, towers) >= tips * (result.hub_height + radius)).all()
    assert (shapely.distance(*np.meshgrid(towers, towers)) + 1e9 * np.eye(6) >= 2 * (radius[:, None] + radius)).all()
    assert (result.noise <= limits).all()
    for speed in (9, 12, 15):
        assert turbulence_by_brute_force(result, turbines, speed).max() <= 0.16 * (0.75 * speed + 5.6) / speed
    np.testing.assert_allclose(result.effective_turbulence, turbulence_by_brute_force(result, turbines, 15), atol=1e-4)
    assert result.sizes["candidate"] >= 2


def test_a_binding_noise_limit_has_a_price(tmp_path, turbines, climate):
    homes = points(tmp_path, "h.csv", [(1000, 0)])
    keys = {"site": "s", "turbines": "tall", "count": 6, "boundary": {"radius_m": 700}, "optimiser": {"effort": 0.02}}
    tight, loose = (
        wm.study_farm(wm.Farm(**keys, noise={"receivers": homes, "limit_dba": limit}), climate, turbines)
        for limit in (39, 60)
    )
    assert 38.7 < tight.noise <= 39 and "noise_cost" not in loose
    assert tight.noise_cost == pytest.approx((loose.aep - tight.aep).item(), rel=0.1)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"count": 30, "boundary": {"radius_m": 166}}, "min_spacing_diameters: 7 of"),
        ({"boundary": {"radius_m": 600, "setback_m": 550}}, "the setbacks: 1 of"),
        ({"boundary": {"radius_m": 600, "setback_tip_heights": 6}}, "the setbacks: 0 of"),
        ({"noise": {"limit_dba": 41}}, "the noise limit: 1 of"),
        ({"turbulence_class": "C", "count": 12}, r"turbulence_class: \d of"),
    ],
)
def test_what_stops_a_request_is_named(tmp_path, turbines, climate, keys, message):
    if "noise" in keys:
        keys = {"noise": keys["noise"] | {"receivers": points(tmp_path, "h.csv", [(0, 0)])}}
    farm = wm.Farm(
        **{"site": "s", "turbines": "tall", "count": 4, "boundary": {"radius_m": 600}, "optimiser": QUICK} | keys
    )
    with pytest.raises(wm.InfeasibleError, match=message):
        wm.study_farm(farm, climate, turbines)


@pytest.mark.parametrize("method", ["auto", "mdpso"])
def test_capacity_gives_each_type_its_count(turbines, climate, method):
    farm = wm.Farm(site="s", capacity_mw=11, boundary={"radius_m": 900}, optimiser=QUICK | {"method": method})
    result = wm.study_farm(farm, climate, turbines)
    assert dict(zip(result.candidate.values, result.candidate_count.values, strict=True)) == {
        "low": 5,
        "tall": 5,
        "big": 3,
    }
    assert result.aep.item() == pytest.approx(result.candidate_aep.max().item(), rel=1e-12)


def test_profit_finds_the_count_that_the_land_is_worth(turbines, climate):
    keys = {"site": "s", "boundary": {"radius_m": 500}, "turbines": ["low", "big"], "optimiser": {"effort": 0.02}}
    price = 1.25 * wm.study_farm(wm.Farm(**keys, count=1, objective="coe"), climate, turbines).coe.item()
    result = wm.study_farm(
        wm.Farm(**keys, count=[2, 24], objective="profit", price_usd_per_kwh=price), climate, turbines
    )
    count = result.sizes["position"]
    assert 2 < count < 24 and {count - 1, count + 1} <= set(result["count"].values)
    assert (
        result.profit == result.sweep_profit.max() == pytest.approx((1000 * result.aep * (price - result.coe)).item())
    )
    with pytest.raises(wm.InputError, match="a range needs `objective: profit`"):
        wm.Farm(**keys, count=[2, 24])


def test_receivers_keep_their_own_limits(tmp_path, turbines, climate):
    homes = [
        {
            "type": "Feature",
            "properties": {"Limit_dBA": limit},
            "geometry": {"type": "Point", "coordinates": [10, 50.01]},
        }
        for limit in (35, None)
    ]
    noise = {
        "receivers": write(tmp_path, "h.geojson", json.dumps({"type": "FeatureCollection", "features": homes})),
        "limit_dba": 45,
    }
    farm = wm.Farm(
        site="s",
        turbines="tall",
        layout=points(tmp_path, "l.csv", [(10, 50)], "lon,lat"),
        optimiser=SCORED,
        noise=noise,
    )
    assert wm.study_farm(farm, climate, turbines).noise_limit.values.tolist() == [35, 45]
