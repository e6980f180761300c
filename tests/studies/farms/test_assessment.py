import numpy as np
import pytest
from support import write, write_catalogue

import windmatch as wm
from windmatch.config.study import Config


def assessed(folder, cost=None, **keys):
    turbines = wm.build_catalogue(wm.Turbines(catalogues=write_catalogue(folder)))
    climate = wm.site_climate(wm.Site(weibull={"mean_ms": 7}, height_m=70, shear_exponent=0))
    layout = write(folder, "l.csv", "x_m,y_m\n0,0\n300,0\n")
    farm = wm.Farm(site="s", layout=layout, turbines="low", optimiser={"method": "none"}, **keys)
    result = wm.study_farm(farm, climate, turbines, cost)
    return result, wm.assess_farm(result, climate, turbines)


def test_exceedance_follows_from_stated_deviations(tmp_path):
    stated = {"measurement": 0.02, "long_term": 0, "height": 0, "place": 0, "wakes": 0, "curve": 0.04, "years": 0.05}
    result, assessment = assessed(tmp_path, uncertainty=stated)
    speed = np.linspace(0, 25, 2501)
    power = np.interp(speed, [3, 6, 9, 12], [0, 300, 1100, 2000])
    energy = [power @ (speed / mean**2 * np.exp(-np.pi / 4 * (speed / mean) ** 2)) for mean in (6.93, 7.07)]
    sensitivity = np.log(energy[1] / energy[0]) / 0.02
    assert assessment.sensitivity == pytest.approx(sensitivity, rel=0.03)
    for years in (1, 10, 20):
        total = np.sqrt(0.04**2 + sensitivity**2 * (0.02**2 + 0.05**2 / years))
        expected = result.aep.item() * (1 - np.array([0, 0.6745, 1.2816, 2.3263]) * total)
        np.testing.assert_allclose(assessment.exceedance.sel(years=years), expected, rtol=0.008)
    assert np.isnan(assessment.p90)


def test_a_stated_wind_is_far_less_sure_than_a_mast(tmp_path):
    _, assessment = assessed(tmp_path)
    assert list(assessment.source) == ["measurement", "long term", "height", "place", "wakes", "curve", "years"]
    assert assessment.uncertainty.sel(source="measurement") == pytest.approx(0.08 * assessment.sensitivity.item())


@pytest.mark.parametrize("keys", [{"losses": 0.15}, {"named_losses": {"availability": 0.03, "other": 0.01}}])
def test_named_losses_lead_from_gross_to_net(tmp_path, keys):
    cost = Config(assumptions="onshore_2024", cost={"model": "wtdcs", **keys}).cost
    result, assessment = assessed(tmp_path, wm.Cost(**cost.model_dump()))
    assert assessment.loss.sum() == pytest.approx((result.gross_aep - result.aep).item())
    assert result.other_loss == pytest.approx(keys.get("losses", 1 - 0.97 * 0.98 * 0.96 * 0.976 * 0.972 * 0.99))
    assert list(assessment.step) == ["gross", "wakes", "other losses", "net"]
