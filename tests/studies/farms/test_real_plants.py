import pytest
from support import shared
from texas_hindcast import errors, hindcast


@pytest.mark.slow
def test_texas_plants_against_their_measured_capacity_factors():
    plants = hindcast(shared("data/fleet"), step_deg=5)
    bias, rmse, r = errors(plants)
    assert len(plants) == 139
    assert abs(bias) <= 0.02
    assert rmse <= 0.061
    assert r >= 0.7
