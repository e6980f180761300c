import itertools

import pytest

from windmatch.physics.turbines.wtdcs import turbine_cost

DRIVETRAINS = ("three-stage", "single-stage", "multi-path", "direct")


def test_check_values_of_the_baseline_turbine():
    cost = {group: usd / 1000 for group, usd in turbine_cost(1500, 70, 65, tower="baseline").items()}
    assert cost.pop("replacement") == pytest.approx(16.05)
    expected = {"rotor": 237.1, "nacelle": 571.5, "controls": 35, "tower": 147.0, "balance_of_station": 373.7}
    assert cost == pytest.approx(expected, abs=0.05)
    assert sum(cost.values()) == pytest.approx(1364.3, abs=0.05)


@pytest.mark.parametrize(
    ("drivetrain", "gearbox", "generator", "mainframe", "mass_factor"),
    [
        ("single-stage", 74.1 * 1500, 54.73 * 1500, 303.96 * 70**1.067, 1.295),
        ("multi-path", 15.26 * 1500**1.249, 48.03 * 1500, 17.92 * 70**1.672, 1.721),
        ("direct", 0, 219.33 * 1500, 627.28 * 70**0.85, 1.228),
    ],
)
def test_other_drivetrains_swap_only_their_own_parts(drivetrain, gearbox, generator, mainframe, mass_factor):
    removed = 16.45 * 1500**1.249 + 65 * 1500 + (9.489 + 1.0875 * 2.233) * 70**1.953
    added = gearbox + generator + mainframe + 1.0875 * mass_factor * 70**1.953
    assert turbine_cost(1500, 70, 65, drivetrain)["nacelle"] == pytest.approx(571_500 - removed + added, abs=50)


def test_no_cost_is_negative_even_for_tiny_rotors():
    choices = itertools.product((3, 15, 27, 50, 240), DRIVETRAINS, ("baseline", "advanced"), ("baseline", "advanced"))
    assert all(min(turbine_cost(0.25 * d**2, d, d, *options).values()) >= 0 for d, *options in choices)
