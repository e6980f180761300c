"""How much of the market study's cost of energy is optimiser noise or the step in direction."""

import timing  # isort: skip

import numpy as np

from windmatch import load_config
from windmatch.studies.markets.regimes.best_farms import optimise_regime
from windmatch.studies.turbines.candidates import choose_from
from windmatch.studies.turbines.catalogue import build_catalogue
from windmatch.workflow.plans.markets import regime_speed

CHANGES = {
    "seed 1": {"optimiser": {"seed": 1}},
    "seed 2": {"optimiser": {"seed": 2}},
    "0.25° steps": {"integration": {"direction_step_deg": 0.25}},
}


def study(settings: dict) -> tuple[np.ndarray, np.ndarray]:
    config = load_config(overrides={"assumptions": "onshore_2024", "regimes": settings})
    turbines = choose_from(build_catalogue(config.turbines, config.cost), None, None)
    regimes = [
        optimise_regime(regime_speed(index, (3.5, 10)), turbines, config.regimes, config.cost) for index in range(25)
    ]
    return tuple(np.array([regime[name].values for regime in regimes]) for name in ("coe", "turbine"))


if __name__ == "__main__":
    (coe, turbine), rows = study({}), []
    for name, change in CHANGES.items():
        other_coe, other_turbine = study(change)
        difference, regimes = np.abs(other_coe / coe - 1), np.arange(len(coe))
        best_changes = (turbine[regimes, coe.argmin(1)] != other_turbine[regimes, other_coe.argmin(1)]).sum()
        changes = [f"{(turbine != other_turbine).sum()} of {turbine.size}", f"{best_changes} of {len(coe)}"]
        rows.append([name, f"{np.median(difference):.3%}", f"{difference.max():.3%}", *changes])
    header = [
        "against seed 0 at 1°",
        "median change in COE",
        "largest",
        "class winners changed",
        "regime winners changed",
    ]
    timing.publish("noise", header, rows)
