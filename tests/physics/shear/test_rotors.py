import numpy as np
import pytest

from windmatch.physics.shear.integral import Levels
from windmatch.physics.shear.jets import find_jets
from windmatch.physics.shear.profiles import close_gaps
from windmatch.physics.shear.rotors import Rotors, rotor_wind, veer

STUDY = Rotors(np.array([100.0, 134, 150, 168]), np.array([50, 82.5, 120, 124]))
FIRST = Rotors(STUDY.hub[:1], STUDY.radius[:1])


def columns(*fields):
    return close_gaps(*(np.array(field, float).reshape(len(field), -1) for field in fields))


def wind(height, speed, rotors=STUDY, method="interpolated", extrapolate=False):
    height, speed = columns(height, speed)
    return rotor_wind(Levels(height), speed, rotors, method, extrapolate)


def sliced_reu(profile, hub, radius):
    t = np.linspace(-1, 1, 20_001)
    return np.average(profile(hub + radius * t) ** 3, weights=np.sqrt(1 - t**2)) ** (1 / 3)


def test_linear_profile_in_closed_form():
    # The mean of t² over a disc is 1/4, so REU³ = U³ + 3/4 U (sR)².
    result = wind([10, 400], [4.2, 12])
    hub = 4 + 0.02 * STUDY.hub
    np.testing.assert_allclose(result.reu[:, 0] ** 3, hub**3 + 0.75 * hub * (0.02 * STUDY.radius) ** 2, rtol=2e-5)
    np.testing.assert_allclose(result.shear_magnitude, 0.02, rtol=1e-5)


def test_power_law_gives_its_exponent_and_the_papers_ratios():
    height = np.arange(5.0, 400, 2)
    result = wind(height, 8 * (height / 100) ** 0.2)
    np.testing.assert_allclose(result.alpha, 0.2, atol=1e-4)
    by_hub = (result.hub_speed**3 * result.swept_area)[:, 0]
    # The paper multiplies rounded factors.
    assert by_hub[1:] / by_hub[0] == pytest.approx([3.24, 7.37, 8.36], rel=0.005)


@pytest.mark.parametrize("seed", range(3))
def test_ragged_random_profiles_against_slicing(seed):
    rng = np.random.default_rng(seed)
    height = np.sort(rng.uniform(1, 400, ([3, 12, 60][seed], 900)), axis=0)
    height[0], height[-1] = 0.5, 401
    speed = rng.uniform(0, 20, height.shape)
    speed[1:-1][rng.random(speed[1:-1].shape) < 0.2] = np.nan
    reu = wind(height, speed).reu
    for column in range(0, 900, 31):
        z, u = (values[np.isfinite(speed[:, column]), column] for values in (height, speed))
        expected = [sliced_reu(lambda at, z=z, u=u: np.interp(at, z, u), *rotor) for rotor in zip(*STUDY, strict=True)]
        np.testing.assert_allclose(reu[:, column], expected, rtol=1e-3)


def test_rotor_past_the_data_is_nan_unless_extrapolated():
    height = np.linspace(40, 220, 19)
    speed = 8 * (height / 100) ** 0.2
    for values in wind(height, speed):
        assert list(np.isnan(values[:, 0])) == [False, False, True, True]
    expected = [sliced_reu(lambda z: 8 * (z / 100) ** 0.2, *rotor) for rotor in zip(*STUDY, strict=True)]
    np.testing.assert_allclose(wind(height, speed, extrapolate=True).reu[:, 0], expected, rtol=3e-4)


def test_levels_method_by_hand():
    # The levels nearest to the tips are 60 and 140 m. Cuts at 80 and 120 m are half a radius from the middle.
    result = wind([10, 60, 100, 140, 300], [1, 6, 8, 9, 20], FIRST, "levels")
    segment = 1 / 3 - np.sqrt(3) / (4 * np.pi)
    assert result.reu.item() ** 3 == pytest.approx(segment * (6**3 + 9**3) + (1 - 2 * segment) * 8**3, rel=1e-5)
    assert (result.swept_area.item(), result.alpha.item()) == pytest.approx(
        (np.pi * 40**2, np.log(9 / 6) / np.log(140 / 60)), rel=1e-5
    )


@pytest.mark.parametrize(("low", "high", "turn"), [(350, 20, 30), (20, 350, -30), (180, 180, 0)])
def test_veer_takes_the_short_way_round(low, high, turn):
    height, u, v = columns([50, 150], -np.sin(np.radians([low, high])), -np.cos(np.radians([low, high])))
    assert veer(Levels(height), u, v, FIRST).item() == pytest.approx(turn, abs=1e-3)


@pytest.mark.parametrize(
    ("speed", "lull_top_m", "jet_height"),
    [
        ([8, 10, 9, 8, 12], 560, 200),
        ([8.1, 10, 9, 7, 7], 560, np.nan),
        ([5, 10, 9, 8.1, 3], 560, np.nan),
        ([5, 10, 9, 8.1, 3], np.inf, 200),
        ([5, 6, 7, 10, 3], 560, np.nan),
        ([10, 7, 6, 5, 4], 560, np.nan),
        ([0, 0, 0, 0, 0], 560, np.nan),
    ],
)
def test_jet_needs_a_fifth_less_wind_on_both_sides(speed, lull_top_m, jet_height):
    np.testing.assert_equal(find_jets(*columns([50, 200, 350, 500, 900], speed), float(lull_top_m))[0], [jet_height])
