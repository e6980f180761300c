import numpy as np
import pytest
from support import write

from windmatch import Cost, InputError, build_catalogue, open_result, write_result
from windmatch.config.cost import CostSurface
from windmatch.physics.turbines.response_surface import fit_surface
from windmatch.studies.turbines.cost_surface import stored_surface, train_cost_surfaces
from windmatch.studies.turbines.yearly_cost import Pricing


def test_papers_test_tables_are_predicted_without_being_trained_on(tmp_path):
    write_result(train_cost_surfaces(), tmp_path / "s.nc")
    trained = open_result(tmp_path / "s.nc")
    for name, rows in {"installation": 11, "om": 10, "diameter": 9, "rating": 9}.items():
        held_out, surface = trained[f"{name}_is_test"].values, stored_surface(trained, name)[0]
        assert (held_out.sum(), len(surface.centres)) == (rows, held_out.size - rows)
        np.testing.assert_allclose(
            surface(trained[f"{name}_points"].values[held_out]), trained[f"{name}_cost"][held_out], rtol=0.02
        )


def test_plain_surface_interpolates_with_the_papers_number_of_coefficients():
    points = np.random.default_rng(0).uniform(0, 10, (40, 3))
    surface, _ = fit_surface(points, np.sin(points).sum(axis=1), extended=True, regularised=False)
    assert surface.weights.size == 400  # Zhang et al. 2012, Table 3
    np.testing.assert_allclose(surface(points), np.sin(points).sum(axis=1), atol=1e-8)


def test_press_estimates_the_noise():
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 1, (150, 2))
    _, press = fit_surface(points, np.sin(3 * points[:, 0]) + points[:, 1] + rng.normal(0, 0.1, 150), True, True)
    assert press == pytest.approx(0.1**2, rel=0.3)


def test_case_study_farm_costs_130_usd_per_kw_and_is_extrapolated():
    pricing = Pricing(build_catalogue(names=["E-82/2000@85"]), Cost(model="response_surface"))
    assert pricing.table(25)[0, 25] / 50_000 == pytest.approx(130, rel=0.01)
    assert [caveat.text for caveat in pricing.caveats(np.zeros(25, int))] == [
        "Cost is extrapolated: the response surface was trained on diameter_m from 55 to 80.5."
    ]


def test_wages_give_installation_over_20_years_plus_upkeep():
    colorado = {"construction_usd_per_h": 18.32, "technician_usd_per_h": 25, "management_usd_per_h": 40}
    cost = Cost(model="response_surface", surface={"basis": "wages", "wages": colorado})
    assert Pricing(build_catalogue(names=["E-82/2000@85"]), cost).table(50)[0, 50] / 1e5 == pytest.approx(
        2043 / 20 + 22.99, rel=0.002
    )


def test_users_own_table(tmp_path):
    rows = "".join(f"{n},{d},{200 - d / 2 - n / 10}\n" for n in (5, 20, 40) for d in (60, 90, 120))
    cost = Cost(
        model="response_surface",
        surface={"total": write(tmp_path, "t.csv", "count,diameter_m,cost_usd_per_kw\n" + rows)},
    )
    pricing = Pricing(build_catalogue(names=["E-82/2000@85"]), cost)
    assert pricing.table(10)[0, 10] / 20_000 == pytest.approx(158)
    assert pricing.caveats(np.zeros(10, int)) == []
    with pytest.raises(InputError, match="no column rated_power_kw"):
        train_cost_surfaces(CostSurface(total=tmp_path / "t.csv", basis="rating"))
