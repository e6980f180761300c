"""CPU seconds that jobs take, without compiling, fitted to the cases of benchmarks/job_needs.py.

They set the time that a job asks a cluster for, and the progress bar's pace. They err on the long side.
"""

from collections.abc import Collection

from windmatch.config.design import Optimiser
from windmatch.optimise.budget import FARM_BUDGET, REGIME_BUDGET, SHAPE_BUDGET, Budget

# Choosing among types takes a brief search for many of them, and a full one for a few.
_MOST_SEARCHES = 5
_ON_TERRAIN = 2
_COLUMNS_A_SECOND = 1e6


def scoring_seconds(count: int) -> float:
    """One run of the wake engine over a fitted climate."""
    return 5e-4 * count + 1.6e-6 * count**2


def _search_seconds(count: int, optimiser: Optimiser, budget: Budget) -> float:
    """For one type."""
    budget = budget.times(optimiser.effort)
    if optimiser.method == "mdpso":
        return budget.swarm * (1.5e-5 * count + 2e-7 * count**2)
    return budget.annealing * (0.1 * count + 0.002 * count**2)


def _choice_seconds(count: int, types: int, optimiser: Optimiser, budget: Budget) -> float:
    """A swarm takes the type as one more variable."""
    searches = 1 if optimiser.method == "mdpso" else min(types, _MOST_SEARCHES)
    return searches * _search_seconds(count, optimiser, budget) + types * scoring_seconds(count)


def farm_seconds(count: int, types: int, optimiser: Optimiser, is_on_terrain: bool) -> float:
    seconds = _choice_seconds(count, types, optimiser, FARM_BUDGET) if optimiser.searches else scoring_seconds(count)
    return _ON_TERRAIN * seconds if is_on_terrain else seconds


def shape_seconds(count: int, types: int, optimiser: Optimiser) -> float:
    """For one shape."""
    return _choice_seconds(count, types, optimiser, SHAPE_BUDGET)


def regime_seconds(counts: Collection[int], optimiser: Optimiser) -> float:
    """`counts` has the number of turbines in each type's farm. Farms of one count share a search."""
    searching = sum(_search_seconds(count, optimiser, REGIME_BUDGET) for count in set(counts))
    return searching + sum(map(scoring_seconds, counts))


def wrf_seconds(columns: int) -> float:
    """A column is one cell at one step of time."""
    return columns / _COLUMNS_A_SECOND
