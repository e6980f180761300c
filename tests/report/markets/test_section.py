"""Numbers and columns are checked here, and not the wording or the order."""

import base64
import re

import numpy as np
import pytest
from made_results import CELL_HEIGHT, CELL_WIDTH, MAP_NORTH, MAP_SPEEDS, MAP_WEST, TYPES, make_market
from pyproj import Transformer
from report.reading import assert_columns, column, picture_named, sections_of, sentence_with, table_with
from scipy.ndimage import map_coordinates


def market_section(folder, market, regimes, pictures=()):
    results = {f"markets/plain/{name}.nc": result for name, result in vars(market).items()}
    results["regimes/summary.nc"] = regimes.summary
    results["regimes/uncertainty.nc"] = regimes.ranking
    (section,) = [one for one in sections_of(folder, results, pictures) if "plain" in one.title]
    return section


@pytest.fixture(scope="module")
def section(tmp_path_factory, market, regimes):
    return market_section(tmp_path_factory.mktemp("market"), market, regimes, ["markets/plain/recommended.png"])


@pytest.fixture(scope="module")
def answers(section):
    return picture_named(section, "recommended").answers


def answer_in_each_cell(answers, key):
    """As page.js looks it up, from the top left of the map. None is off the land."""
    cells = np.frombuffer(base64.b64decode(answers["cells"]), "<u2").reshape(answers["rows"], answers["columns"])
    return np.array([None, *answers[key]], object)[cells]


def test_wind_is_given_at_the_markets_own_height(tmp_path, market):
    (section,) = sections_of(tmp_path, {"markets/plain/resource.nc": market.resource}, ["markets/plain/resource.png"])
    assert not section.is_answer
    land_km2 = 22 * 2 * 3
    mean = f"at 50 m is {np.nanmean(MAP_SPEEDS):.2f} m/s"
    sentence_with(section, f"{land_km2} km²", mean, f"deviation of {np.nanstd(MAP_SPEEDS):.2f} m/s")


def test_each_share_and_capacity_stands_under_its_own_heading(section, market):
    table = table_with(section, "Chance of being best")
    names = column(table, "Turbine")
    pems = market.pems.sel(turbine=names)
    sure = market.uncertainty.sel(turbine=names)
    rating, rotor, _ = np.transpose([TYPES[name] for name in names])
    expected = {
        "Rating (kW)": rating,
        "W/m²": 1000 * rating / (np.pi * rotor**2 / 4),
        "Mean regret": sure.regret,
        "Regret, 95%": sure.regret_high,
        "Land where best": pems.best_share,
        "Land where nearly best": pems.short_list_share,
        "Chance of being best": sure.chance_best,
    }
    assert sorted(names) == sorted(TYPES)
    assert_columns(table, expected)


def test_pems_has_a_table_of_its_own_and_is_no_finding(section, market):
    winners = market.pems.sortby("pems", ascending=False)
    winners = winners.isel(turbine=winners.pems.values > 0)
    expected = {"Turbine": winners.turbine, "PEMS (GW)": winners.pems, "Market share": winners.market_share}
    assert_columns(table_with(section, "PEMS (GW)"), expected | {"PES": winners.pes})
    assert "PEMS" not in " ".join(section.findings)


def test_short_list_runs_from_the_least_regret_up(section, market):
    ranked = market.uncertainty.sortby("regret")
    expected = {"Turbine": ranked.turbine, "Mean regret": ranked.regret, "Regret, 95%": ranked.regret_high}
    assert_columns(section.lead_table, expected)


def test_first_finding_recommends_one_turbine_with_its_class(section, market):
    name = market.uncertainty.regret.idxmin().item()
    rating, rotor, hub = TYPES[name]
    loading = round(1000 * rating / (np.pi * rotor**2 / 4), -1)
    said = sentence_with(section, f"recommend {name}", f"{loading:.0f} W/m²", f"about {hub} m")
    assert said in section.findings[0]
    assert f"{market.uncertainty.regret.min():.1%} dearer" in section.findings[0]
    assert [other for other in TYPES if other in " ".join(section.findings)] == [name]


def test_each_rule_has_its_own_row(section, market):
    table = table_with(section, "Most chosen")
    rules = market.suitability
    expected = {"W/m²": rules.rule_specific_power, "Hub (m)": rules.rule_hub_height, "Its share": rules.rule_share}
    assert_columns(table, expected | {"Most chosen": rules.rule_turbine})
    assert [label[:10] for label in column(table, "Rule")] == ["Least cost", "Most profi", "The same u"]


def test_findings_give_the_cost_of_the_cheaper_half_and_of_the_best_tenth(section, market):
    cost = 1000 * market.suitability.coe.values
    half, tenth = np.nanquantile(cost, [0.5, 0.1], method="inverted_cdf")
    said = re.findall(r"([\d.]+) USD/MWh", sentence_with(section, "tenth", "USD/MWh"))
    # The findings rest on a histogram, in which one step of speed is about 1% of cost.
    assert [float(number) for number in said] == pytest.approx([half, tenth], rel=0.01)


def test_cap_on_cost_is_given_with_the_land_that_it_leaves(tmp_path, regimes, catalogue):
    capped = make_market(regimes, catalogue, normal={"mean_ms": 6, "std_ms": 1}, max_coe=0.055)
    section = market_section(tmp_path, capped, regimes)
    assert 0.2 < capped.pems.land_in_market < 0.8
    sentence_with(section, "at most 55 USD/MWh counts as the market")
    sentence_with(section, f"{capped.pems.land_in_market:.0%} of the land")
    assert set(column(table_with(section, "PEMS (GW)"), "PEMS (GW)")) == {"–"}


def test_pointing_at_a_cell_gives_its_own_wind_turbine_and_cost(answers, market):
    result = market.suitability
    speeds = np.frombuffer(base64.b64decode(answers["speeds"]), "<u2").reshape(MAP_SPEEDS.shape)
    leaders = {"leader": [answers["names"][listed[0]] for listed in answers["shortLists"]]}
    names = np.array([*result.ranked.values, None], object)
    assert answers["height"] == 50
    np.testing.assert_allclose(speeds / 100, np.nan_to_num(MAP_SPEEDS))
    np.testing.assert_array_equal(answer_in_each_cell(answers | leaders, "leader"), names[result.recommended_turbine])
    # Where the turbine of least regret is also the cheapest, its figures are the cell's, to within one step of wind.
    same = names[result.recommended_turbine] == np.array([*result.turbine.values, ""])[result.best_turbine]
    assert same.sum() > 10
    cost = answer_in_each_cell(answers, "cost").astype(float)
    capacity_factor = answer_in_each_cell(answers, "capacityFactor").astype(float)
    np.testing.assert_allclose(cost[same], 1000 * result.coe.values[same], rtol=0.006)
    np.testing.assert_allclose(capacity_factor[same], 100 * result.capacity_factor.values[same], atol=0.7)


def test_pointing_at_a_cell_gives_the_short_list_for_its_wind_at_80_m(answers, regimes):
    """6.4 m/s at 50 m is 7.03 at 80 m, between the regimes of 6 and 7.5 m/s."""
    regret = regimes.ranking.swap_dims(regime="mean_speed").regret.sortby("mean_speed")
    regret = regret.interp(mean_speed=6.4 * 1.6**0.2).to_series().sort_values()
    place = np.frombuffer(base64.b64decode(answers["cells"]), "<u2").reshape(MAP_SPEEDS.shape)[2, 4] - 1
    assert [answers["names"][at] for at in answers["shortLists"][place]] == regret.index[:4].tolist()
    assert answers["regret"][place] == pytest.approx(100 * regret.iloc[0], abs=0.1)


@pytest.mark.parametrize(("row", "place"), [(0, 5), (3, 1)])
def test_pointing_at_a_cell_gives_the_place_of_its_middle(answers, row, place):
    places = answers["places"]
    among_nodes = [[places["row"][row]], [places["column"][place]]]
    nodes = [np.reshape(places[name], (-1, places["across"])) for name in ("longitude", "latitude")]
    said = [map_coordinates(degrees, among_nodes, order=1).item() for degrees in nodes]
    middle = MAP_WEST + (place + 0.5) * CELL_WIDTH, MAP_NORTH - (row + 0.5) * CELL_HEIGHT
    to_degrees = Transformer.from_crs("EPSG:32614", "EPSG:4326", always_xy=True)
    assert said == pytest.approx(to_degrees.transform(*middle), abs=2e-4)


def test_finding_gives_what_the_market_holds(section):
    """To within one of the market's 21 cells, each of 6 km² at 400 MW/km²."""
    cell_gw = 2.4
    (said,) = re.findall(r"([\d.]+) GW", sentence_with(section, "holds", "before exclusions"))
    assert float(said) == pytest.approx(21 * cell_gw, abs=cell_gw)
