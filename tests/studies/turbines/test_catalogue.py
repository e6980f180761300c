import numpy as np
import pytest
from support import write, write_catalogue

from windmatch.config.cost import Cost
from windmatch.config.turbines import Turbines
from windmatch.metadata import warnings_of
from windmatch.physics.turbines.power_curve import BETZ_LIMIT, SPEED_GRID, wind_power
from windmatch.studies.turbines.catalogue import build_catalogue


@pytest.fixture(scope="module")
def builtin():
    return build_catalogue()


def test_builtin_turbines_are_sound(builtin):
    assert (builtin.component_cost > 0).all()
    assert (builtin.hub_height > builtin.diameter / 2).all()
    assert not builtin.passes_betz.any()
    assert (builtin.power.sel(speed=20) > 0).all()
    np.testing.assert_allclose(builtin.power.max("speed"), builtin.rated_power, rtol=0.03)
    assert np.unique(builtin.rated_power[builtin.rated_power <= 3600]).size >= 13


def test_yearly_cost_is_near_the_papers(builtin):
    # The 2016 study's trade-off turbines cost 38 to 51 USD/kW a year, and Enercon's are among them.
    e82 = builtin.sel(turbine="E-82/2300@85")
    assert 38 < 0.05 * e82.capital_cost / e82.rated_power < 51


def test_curve_is_linear_between_rows_and_stopped_outside(tmp_path):
    turbine = build_catalogue(Turbines(catalogues=write_catalogue(tmp_path))).sel(turbine="low")
    assert list(turbine.power.sel(speed=[2.99, 4.5, 25, 25.01])) == [0, 150, 2000, 0]
    assert list(turbine.ct.sel(speed=[2.99, 10.5])) == pytest.approx([0, 0.65])


def test_generalised_curves_are_monotone_and_possible():
    catalogue = build_catalogue(Turbines(power_curve="generalised"))
    for power, diameter, rating in zip(
        *(catalogue[n].values for n in ("power", "diameter", "rated_power")), strict=True
    ):
        assert (np.diff(power[: np.flatnonzero(power)[-1]]) >= 0).all()
        assert power.max() == rating
        assert (power <= BETZ_LIMIT * wind_power(SPEED_GRID, diameter)).all()


def test_generalised_shape_returns_the_curve_it_was_fitted_to(builtin):
    fitted = build_catalogue(Turbines(power_curve="generalised"), names=["GE77/1500"]).power[0]
    assert abs(fitted - builtin.power.sel(turbine="GE77/1500@80")).max() < 0.02 * 1500


def test_price_replaces_the_model_and_its_warning(tmp_path):
    header = "name,rated_power_kw,diameter_m,hub_height_m,cut_in_ms,rated_speed_ms,cut_out_ms,price_usd\n"
    path = write(tmp_path, "t.csv", header + "priced,6000,150,110,3,14,25,7e6\nmodelled,6000,150,110,3,14,25,\n")
    plain, indexed = (build_catalogue(Turbines(catalogues=path), Cost(price_index=index)) for index in (1, 2))
    assert list(indexed.capital_cost) == pytest.approx([7e6, 2 * plain.capital_cost.values[1]])
    assert any("extrapolated above 3,600 kW for modelled." in warning for warning in warnings_of(plain))
