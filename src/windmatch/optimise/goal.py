"""What makes one farm better than another."""

from typing import NamedTuple

import numpy as np

from windmatch.arrays import Floats, Ints
from windmatch.compiled.kernels import helper, inlined

# How many kW of score each kW short of the cost cap takes away. It lets a search cross the cap, not stay there.
_SHORTFALL_PENALTY = 20.0


class Goal(NamedTuple):
    """Maximise mean power, less a charge, over a divisor, with at least a needed power.

    All are sums over types of a table by (type, how many of it). The divisor is 1 for energy and profit, the rating
    for capacity factor and the yearly cost for cost of energy. The need is what keeps COE under its cap. The charge
    is, for profit, the power that pays the yearly cost.
    """

    divisor: Floats
    need: Floats
    charge: Floats

    def with_types(self, kinds: list[int]) -> "Goal":
        return Goal(*(table[kinds] for table in self))

    def totals(self, kind: Ints) -> tuple[float, float, float]:
        counts = np.bincount(kind, minlength=len(self.divisor))
        return total(self.divisor, counts), total(self.need, counts), total(self.charge, counts)


def goal_for(
    objective: str,
    rated_power_kw: Floats,
    annual_cost: Floats,
    usd_per_kw_cap: float = np.inf,
    usd_per_kw_price: float = np.inf,
    counts: Ints | None = None,
) -> Goal:
    """`annual_cost[type, n]` is in USD for n turbines. The cap and the price are in USD a year per kW of mean power.

    A whole farm has the table's greatest n, or `counts[type]`.
    """
    number = np.arange(annual_cost.shape[1], dtype=float)
    share = number / (np.full(len(annual_cost), number[-1]) if counts is None else counts)[:, None]
    divisor = {"capacity_factor": np.outer(rated_power_kw, number), "coe": annual_cost}.get(objective, share)
    charge = annual_cost / (usd_per_kw_price if objective == "profit" else np.inf)
    return Goal(*(np.array(table, float, order="C") for table in (divisor, annual_cost / usd_per_kw_cap, charge)))


@helper
def total(table: Floats, counts: Ints) -> float:
    summed = 0.0
    for kind in range(counts.size):
        summed += table[kind, counts[kind]]
    return summed


@inlined
def penalised_score(power: float, divisor: float, need: float) -> float:
    return (power - _SHORTFALL_PENALTY * max(need - power, 0.0)) / divisor


@inlined
def power_to_score(score: float, divisor: float, need: float) -> float:
    """The inverse of `penalised_score`."""
    power = score * divisor
    return power if power >= need else (power + _SHORTFALL_PENALTY * need) / (1 + _SHORTFALL_PENALTY)
