import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy import integrate
from support import all_round, layout, simple_turbines, steady

from windmatch import build_catalogue
from windmatch.config.design import Wake
from windmatch.physics import branchless
from windmatch.physics.profile import log_law, power_law, rotor_average
from windmatch.physics.wake import farm_model, geometry
from windmatch.physics.wake.farm_model import FarmModel
from windmatch.physics.wake.models import MODELS
from windmatch.physics.wake.solver import room_to_work
from windmatch.physics.wind import Air, Wind, rayleigh_probability

STILL = Air()


def speeds(x, y, kind=0, turbines=None, air=STILL, **wake):
    model = FarmModel.of(turbines or simple_turbines(), steady(), air, Wake(**wake))
    return model.speeds(layout(x, y, kind))[0, :, 0]


def lens(offset, wake_radius, rotor_radius):
    rotor = shapely.Point(offset, 0).buffer(rotor_radius, 2000)
    return rotor.intersection(shapely.Point(0, 0).buffer(wake_radius, 2000)).area / rotor.area


@pytest.mark.parametrize(
    "circles",
    [(0, 60, 40), (10, 60, 40), (50, 60, 40), (99, 60, 40), (150, 60, 40), (5, 20, 40), (0, 40, 40)],
)
def test_overlap_is_the_lens_area(circles):
    assert geometry.overlap(*map(float, circles)) == pytest.approx(lens(*circles), abs=1e-6)


def test_series_match_the_library_functions():
    assert max(abs(branchless.arccos(x) - math.acos(x)) for x in np.linspace(-1, 1, 999)) < 3e-8
    assert max(abs(branchless.decay(z) - math.exp(-z)) for z in np.linspace(0, 60, 999)) < 1e-6
    turns = np.linspace(-179.9, 179.9, 999)
    assert max(abs(branchless.bearing(math.sin(math.radians(t)), math.cos(math.radians(t))) - t) for t in turns) < 1e-3


@pytest.mark.parametrize("offset", [0, 30, 60, 120])
@pytest.mark.parametrize("sigma", [32, 80])
def test_gaussian_rotor_average_against_quadrature(offset, sigma):
    def wake(angle, r):
        return r * math.exp(-(r * r + offset**2 - 2 * r * offset * math.cos(angle)) / (2 * sigma**2))

    exact = integrate.dblquad(wake, 0, 40, 0, 2 * math.pi)[0] / (math.pi * 40**2)
    assert geometry.gaussian_over_rotor(float(offset), float(sigma), 40.0) == pytest.approx(exact, abs=0.012)


def test_park_row_by_hand():
    # Ct = 0.75 gives 2a = 0.5; g is 1.5 after 400 m and 2 after 800 m.
    expected = [8, 8 * (1 - 0.5 / 1.5**2), 8 * (1 - math.hypot(0.5 / 1.5**2, 0.5 / 2**2))]
    assert speeds([0, 400, 800], [0, 0, 0], expansion=0.05) == pytest.approx(expected)


def test_park_partial_overlap_counts_the_difference_in_hub_height():
    turbines = simple_turbines((80, 100), (70, 110))
    waked = speeds([0, 400], [0, 30], [0, 1], turbines, expansion=0.05)[1]
    assert waked == pytest.approx(8 * (1 - lens(50, 60, 50) * 0.5 / 1.5**2), abs=1e-5)


def test_uwflo_inherits_the_slowdown_of_its_source():
    induction = min(np.roots([4, -8, 4, -0.4]))
    second = 8 * (1 - 2 * induction / 1.5**2)
    third = 8 - math.hypot(8 * 2 * induction / 2**2, 8 - second * (1 - 2 * induction / 1.5**2))
    assert speeds([0, 400, 800], [0, 0, 0], model="uwflo", expansion=0.05) == pytest.approx([8, second, third], 1e-6)


def test_default_expansion_follows_the_roughness():
    alpha = 0.5 / math.log(80 / 0.3)
    waked = speeds([0, 400], [0, 0], air=Air(roughness_m=0.3))[1]
    assert waked == pytest.approx(8 * (1 - 0.5 / (1 + 2 * alpha * 5) ** 2))


def test_rotor_average_of_a_power_law():
    exact = integrate.quad(lambda z: (z / 80) ** 0.2 * 2 * math.sqrt(60**2 - (z - 90) ** 2), 30, 150)[0]
    assert rotor_average(power_law(80, 0.2), 90, 120) == pytest.approx(exact / (math.pi * 60**2), rel=1e-8)


def test_thin_air_lowers_power_in_proportion_below_rated():
    power = [FarmModel.of(simple_turbines(), steady(), Air(density=rho), Wake()).free_power(0) for rho in (1.0, 1.225)]
    assert power[0] / power[1] == pytest.approx(1 / 1.225, rel=1e-4)


@pytest.mark.parametrize("density", [1.0, 1.225, 1.35])
def test_cut_out_does_not_move_with_density(density):
    model = FarmModel.of(simple_turbines(), steady(), Air(density=density), Wake())
    assert list(model.power_at(0, np.array([25, 25.02])) > 0) == [True, False]


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("seed", range(5))
def test_invariants_of_random_mixed_farms(name, seed):
    rng = np.random.default_rng(seed)
    turbines, air = (
        simple_turbines((60, 90, 120), (60, 120, 90), rng.uniform(0.3, 1.1)),
        Air(log_law(80, 0.1)),
    )
    (x, y), kind, order = rng.uniform(0, 1500, (2, 15)), rng.integers(3, size=15), rng.permutation(15)
    conditions = rng.uniform(0, 360, 40), rng.uniform(0, 28, 40), rng.dirichlet(np.ones(40))
    model = FarmModel.of(turbines, Wind.from_conditions(*conditions), air, Wake(model=name))
    power = model.power(layout(x, y, kind)).sum(axis=0)

    turn = rng.uniform(0, 360)
    turned = model.with_wind(Wind.from_conditions(conditions[0] + turn, *conditions[1:]))
    moved = (x + 1j * y) * np.exp(-1j * np.radians(turn)) + (4e5 + 6e6j)
    np.testing.assert_allclose(turned.power(layout(moved.real, moved.imag, kind)).sum(axis=0), power, rtol=1e-6)
    np.testing.assert_allclose(
        model.power(layout(x[order], y[order], kind[order])).sum(axis=0), power[order], rtol=1e-9
    )

    waked, free = model.speeds(layout(x, y, kind)), np.stack([model.free_speed(k) for k in kind], axis=1)
    assert ((waked >= 0) & (waked <= free)).all()
    assert (waked < free - 0.1).any()


def test_coarsening_keeps_probability_and_mean_speed():
    fine = all_round(step=1)
    coarse = fine.coarsened(5, 3)
    assert coarse.probability.shape == (72, 10)
    assert coarse.probability.sum() == pytest.approx(fine.probability.sum())
    assert (coarse.probability * coarse.speed).sum() == pytest.approx((fine.probability * fine.speed).sum())


def scattered_plants(count, seed=0):
    """Blocks of 25, five diameters apart within, on 40 km of land."""
    rng, (row, column) = np.random.default_rng(seed), np.divmod(np.arange(count) % 25, 5)
    x, y = rng.uniform(0, 40_000, (2, count // 25)).repeat(25, axis=1) + rng.normal(0, 30, (2, count))
    return layout(x + 500 * column, y + 500 * row, np.arange(count) // 25 % 2)


def fitted_model(name, **options):
    speeds, direction = np.arange(301) / 10, np.arange(0, 360, 12.0)
    probability = np.outer(np.full(30, 1 / 30), rayleigh_probability(speeds, 8))
    wind, two = Wind.from_grid(direction, speeds[1:] - 0.05, probability), ["V90/2000@80", "E-101/3500@99"]
    turbines = build_catalogue().sel(turbine=two)
    return replace(FarmModel.of(turbines, wind, Air(log_law(80, 0.1)), Wake(model=name)), **options)


@pytest.mark.parametrize("name", ["park", "gaussian"])
def test_short_cuts_of_a_large_farm_stay_near_the_exact_sum(name):
    farm = scattered_plants(400)
    quick, exact = (fitted_model(name, exact=exact).power(farm).sum(axis=0) for exact in (False, True))
    assert not np.array_equal(quick, exact)
    assert quick.sum() == pytest.approx(exact.sum(), rel=5e-4)
    np.testing.assert_allclose(quick, exact, rtol=1e-3)


@pytest.mark.parametrize("distance", [8_900, 9_100, 12_000, 30_000])
def test_a_lone_far_wake_takes_what_the_exact_one_does(distance):
    pair, model = layout([0, 0], [0, distance]), fitted_model("gaussian")
    quick, exact = (model.gross_power(pair).sum() - replace(model, exact=e).power(pair).sum() for e in (False, True))
    assert quick == pytest.approx(exact, rel=0.1)


@pytest.mark.parametrize("name", MODELS)
def test_a_large_farm_is_solved_as_a_small_one_is(name, monkeypatch):
    """Its pairs are listed a part at a time, and its directions are split."""
    farm, model = scattered_plants(300), fitted_model(name, exact=True)
    in_parts = model.power(farm)
    monkeypatch.setattr(farm_model, "LARGE_FARM", 301)
    np.testing.assert_allclose(model.power(farm), in_parts, rtol=2e-5)


def test_threads_change_no_number():
    farm = scattered_plants(300)
    assert np.array_equal(*(fitted_model("gaussian", threads=threads).power(farm) for threads in (1, 3)))


def test_memory_grows_with_the_count():
    def megabytes(count):
        work = room_to_work(fitted_model("gaussian").compiled, count)
        return sum(array.nbytes for array in (*work.pairs, *work[1:])) / 1e6

    assert megabytes(20_000) < 10.1 * megabytes(2000)
