import numpy as np
import pytest
from scipy import integrate, stats

import windmatch as wm
from windmatch.physics.turbines.power_curve import SPEED_GRID, curve_at, generic_power
from windmatch.physics.wind import rayleigh_density


@pytest.mark.parametrize("speed", [3, 6, 9.5, 11, 14, 25])
def test_generic_curve_is_the_smoothed_ideal_one(speed):
    def weighted(gust):
        return min(4500, 0.5 * 1.225 * np.pi * 75**2 * 0.44 * gust**3 / 1000) * stats.norm.pdf(gust, speed, speed / 10)

    expected = integrate.quad(weighted, 0.3 * speed, 1.7 * speed, limit=200)[0]
    assert np.interp(speed, SPEED_GRID, generic_power(4500, 150)) == pytest.approx(expected, rel=1e-6)
    assert not generic_power(4500, 150)[(SPEED_GRID < 3) | (SPEED_GRID > 25)].any()


def test_generic_curve_against_real_ones():
    """docs/validation.md quotes these errors in yearly energy at 7.5 m/s."""
    real = wm.build_catalogue()
    real = real.isel(turbine=np.unique(real.model, return_index=True)[1])
    generic = np.array(
        [generic_power(*sizes) for sizes in zip(real.rated_power.values, real.diameter.values, strict=True)]
    )
    weight = rayleigh_density(SPEED_GRID, 7.5)
    error = generic @ weight / (real.power.values @ weight) - 1
    modern = error[real.specific_power.values < 300]
    assert np.sqrt(np.mean(error**2)) < 0.03
    assert np.sqrt(np.mean(modern**2)) < 0.015


def test_curve_is_read_as_numpy_interpolates_it_also_beyond_its_ends():
    curve = np.random.default_rng(0).random(SPEED_GRID.size)
    speed = np.array([[-1, 0, 0.004], [7.777, 40, 55]])
    np.testing.assert_allclose(curve_at(curve, speed), np.interp(speed, SPEED_GRID, curve), atol=1e-10)
