import numpy as np
import pytest
import rasterio
from support import write, write_catalogue

import windmatch as wm
from windmatch.config.uncertainty import Uncertainty
from windmatch.report.markets.geotiff import write_geotiff
from windmatch.studies.markets.regimes.curve_scores import Scorer
from windmatch.studies.markets.regimes.farm_curves import farm_curves
from windmatch.studies.markets.suitability_map import suitability_map
from windmatch.studies.markets.uncertainty import market_uncertainty, ranking_uncertainty

SETTINGS = wm.Regimes(capacity_mw=8, radius_m=400, range_ms=(4, 10))
COST = wm.Cost(losses=0.05, om_usd_per_kwh=0.005)
CERTAIN = {"component_cost": 0, "model_price": 0, "speed_bias": 0, "weibull_shape": (2, 2)}


def study(turbines):
    regimes = [wm.optimise_regime(speed, turbines, SETTINGS, COST) for speed in (4, 10, 7)]
    return turbines, wm.summarise_regimes(regimes, turbines, COST), farm_curves(regimes, turbines, COST)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return study(wm.build_catalogue(wm.Turbines(catalogues=write_catalogue(tmp_path_factory.mktemp("turbines")))))


def test_rescoring_predicts_a_regime_that_was_not_optimised(results):
    turbines, _, curves = results
    optimised = wm.optimise_regime(5.5, turbines, SETTINGS, COST)
    rescored = Scorer(curves, np.array([5.5])).score()[1][
        0, curves.indexes["turbine"].get_indexer(optimised.turbine.values)
    ]
    np.testing.assert_allclose(rescored, optimised.coe, rtol=2e-3)


def test_no_uncertainty_returns_the_study_itself(results):
    turbines, summary, curves = results
    market = wm.Market(normal={"mean_ms": 7, "std_ms": 1.5}, height_m=80, potential_gw=10)
    pems = wm.market_suitability(wm.read_market(market), summary, turbines, market, SETTINGS)
    sure = market_uncertainty(ranking_uncertainty(curves, summary, Uncertainty(**CERTAIN)), pems)
    np.testing.assert_allclose(sure.chance_best, pems.best_share)
    np.testing.assert_allclose([sure.pems_low, sure.pems_high], [pems.pems] * 2, rtol=1e-9)


def test_twins_are_a_near_tie_with_even_chances(tmp_path):
    header = "name,rated_power_kw,diameter_m,hub_height_m,cut_in_ms,rated_speed_ms,cut_out_ms\n"
    path = write(tmp_path, "t.csv", header + "a,2000,90,80,3,14,25\nb,2000,90,80,3,14,25\npoor,3000,50,40,3,20,25\n")
    _, summary, curves = study(wm.build_catalogue(wm.Turbines(catalogues=path)))
    ranking = ranking_uncertainty(curves, summary)
    assert ranking.is_near_tie.all()
    np.testing.assert_allclose(ranking.chance_best, [[0.5, 0.5, 0]] * 3, atol=0.07)


def test_map_supply_curve_and_geotiff(tmp_path, results):
    turbines, summary, curves = results
    profile = {"count": 1, "height": 1, "width": 5, "dtype": "float32", "crs": "EPSG:5070"}
    with rasterio.open(tmp_path / "g.tif", "w", transform=rasterio.Affine(1e4, 0, 0, 0, -1e4, 2e6), **profile) as file:
        file.write(np.array([[[3, 4, 10, 7, np.nan]]], np.float32))
    market = wm.Market(source=tmp_path / "g.tif", height_m=80)
    resource = wm.read_market(market)
    result = suitability_map(resource, wm.market_suitability(resource, summary, turbines, market, SETTINGS), curves)
    np.testing.assert_allclose(result.coe[0], [np.nan, *summary.coe.min("power_class"), np.nan], rtol=1e-6)
    assert list(result.turbine.values[result.best_turbine[0, 1:4]]) == list(summary.best_turbine.values)
    # Three cells of 100 km² at 5 MW/km², of which two are cheaper than the regime of 4 m/s.
    below = [result.supply[result.supply_coe < cap].max().item() for cap in (0.9 * result.coe[0, 1].item(), 9)]
    assert below == pytest.approx([1, 1.5], rel=0.01)

    write_geotiff(result, tmp_path / "out.tif")
    with rasterio.open(tmp_path / "out.tif") as file:
        assert (file.crs.to_epsg(), file.bounds.right) == (5070, 5e4)
        assert file.tags(1)[f"turbine_{file.read(1)[0, 3]:.0f}"] == summary.best_turbine[2]
