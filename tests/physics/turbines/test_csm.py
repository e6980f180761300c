import numpy as np
import pandas as pd
import pytest
from csm.models import Land2021NLR
from support import shared

from windmatch.config.cost import Csm
from windmatch.physics.turbines import csm

FIXED = {"max_tip_speed": 90, "num_bearings": 1, "num_blades": 3, "efficiency_max": 0.9, "turbine_class": 1}


@pytest.mark.parametrize("seed", range(12))
def test_turbine_and_transport_are_nrels(seed):
    rating, diameter, height = np.random.default_rng(seed).uniform([1500, 93, 70], [10_000, 220, 170]).tolist()
    peer = Land2021NLR(
        rated_power_kw=round(rating), rotor_diameter=diameter, tower_length=height, blade_has_carbon=False, **FIXED
    )
    peer.run()
    expected = [peer.rotor_cost, peer.nacelle_cost, peer.tower_cost, peer.transport_cost]
    assert list(csm.turbine_and_transport(round(rating), diameter, height).values()) == pytest.approx(
        expected, rel=1e-9
    )


def test_capital_and_om_are_near_the_annual_technology_baseline():
    atb = pd.read_csv(shared("data/fleet/atb2024_land_wind.csv")).query("year == 2022").drop_duplicates("technology")
    assert len(atb) == 4
    for row in atb.itertuples():
        capital = sum(csm.capital_cost(row.rated_kw, row.diameter_m, row.hub_height_m, Csm()).values())
        assert capital / row.rated_kw == pytest.approx(row.capex_usd_kw, rel=0.05)
        assert sum(csm.yearly_om(row.rated_kw, Csm()).values()) / row.rated_kw == pytest.approx(
            row.fom_usd_kw_yr, rel=0.03
        )


def test_small_rotors_cost_less_without_a_jump():
    def cost(diameter):
        return sum(csm.capital_cost(2000, diameter, 80, Csm()).values())

    assert (np.diff([cost(diameter) for diameter in np.arange(30, 100, 0.5)]) > 0).all()
    for edge in (92, 92.25, csm.SMALLEST_ROTOR_M):
        assert cost(edge + 0.001) == pytest.approx(cost(edge - 0.001), rel=1e-4)
