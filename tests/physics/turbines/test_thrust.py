import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from support import turbine_models_curve

from windmatch.physics.turbines.power_curve import SPEED_GRID, tabulate
from windmatch.physics.turbines.thrust import DESIGN_INDUCTION, estimate_thrust, ideal_thrust

# Every turbine of turbine-models with both curves, and its diameter.
WITH_BOTH_CURVES = {
    "Offshore/DTU_Reference_v1_10MW_178": 178.3,
    "Offshore/IEA_Reference_10MW_198": 198,
    "Offshore/IEA_Reference_15MW_240": 240,
    "Offshore/LEANWIND_Reference_8MW_164": 164,
    "Offshore/NREL_Reference_5MW_126": 126,
    "Onshore/2023NREL_Bespoke_6MW_170": 170,
    "Onshore/IEA_Reference_3.4MW_130": 130,
    "Onshore/VestasV82_1.65MW_82": 82,
}


def test_ideal_thrust_inverts_momentum_theory():
    a = np.linspace(0, 1 / 3, 50)
    np.testing.assert_allclose(ideal_thrust(4 * a * (1 - a) ** 2), 4 * a * (1 - a), atol=1e-7)


def test_design_induction_is_the_least_squares_fit():
    curves = [(turbine_models_curve(file), diameter) for file, diameter in WITH_BOTH_CURVES.items()]
    compared = (SPEED_GRID >= 4) & (SPEED_GRID <= 20)

    def rms(induction):
        errors = [
            estimate_thrust(tabulate(c.speed, c.power), d, induction) - tabulate(c.speed, c.ct) for c, d in curves
        ]
        return np.sqrt(np.mean(np.array(errors)[:, compared] ** 2))

    fit = minimize_scalar(rms, bounds=(0.2, 1 / 3))
    assert fit.x == pytest.approx(DESIGN_INDUCTION, abs=0.005)
    assert fit.fun < 0.06
