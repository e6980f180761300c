import kelmarsh_hindcast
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


def test_kelmarsh_from_era5_against_pywake_and_its_meters():
    """PyWake's energy and the sums of the meters are those of ../shared/practice.md."""
    total = kelmarsh_hindcast.hindcast(shared("data/kelmarsh")).sum()
    assert total.waked == pytest.approx(35_546, rel=0.02)
    assert (total.recorded, total.filled) == pytest.approx((30_135, 31_179), abs=1)
