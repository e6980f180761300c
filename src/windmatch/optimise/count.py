"""How many turbines the land is worth."""

from collections.abc import Callable
from dataclasses import replace
from operator import attrgetter

import numpy as np

from windmatch.config.design import Optimiser
from windmatch.errors import InfeasibleError
from windmatch.optimise.budget import Budget
from windmatch.optimise.problem import Design, Problem
from windmatch.optimise.selection import design_farm

_FIRST_COUNTS = 9
_COUNTS_WITH_ALL_TYPES = 3
_TYPES_KEPT = 3
_SWEEP_EFFORT = 0.05


def sweep_counts(
    problem_of: Callable[[int], Problem],
    fewest: int,
    most: int,
    optimiser: Optimiser,
    budget: Budget,
    merit: Callable[[Design], tuple[bool, float]] = attrgetter("merit"),
) -> dict[int, Design]:
    """The best farm of one type, after a short search, for counts over the range and every count near the best.

    A few counts try all types, and the others only those that did well there. Counts that do not fit are left out.
    `merit` says which count is best.
    """
    brief = optimiser.model_copy(update={"method": "auto", "effort": optimiser.effort * _SWEEP_EFFORT})
    found: dict[int, Design] = {}
    merits: dict[int, tuple[bool, float]] = {}
    kinds: set[int] = set()
    too_many = most + 1

    def try_count(count: int, all_types: bool = False) -> None:
        nonlocal too_many
        if count in found or not fewest <= count < too_many:
            return
        problem = replace(problem_of(count), fewest_rivals=_TYPES_KEPT if all_types else 0, rivals_within=0)
        own = list(range(problem.model.types)) if all_types else sorted(kinds)
        try:
            design = design_farm(problem.with_types(own), brief, budget)
        except InfeasibleError:
            if count == fewest:
                raise
            if all_types or len(own) == problem.model.types:
                too_many = count
            else:
                try_count(count, all_types=True)
            return
        leaders = sorted([design, *design.rivals], key=lambda one: one.merit, reverse=True)[:_TYPES_KEPT]
        kinds.update(own[leader.layout.kind[0]] for leader in leaders)
        found[count] = design.renumbered(own)
        merits[count] = merit(found[count])

    def spread(number: int) -> list[int]:
        return np.linspace(fewest, most, number).round().astype(int).tolist()

    for count in spread(_COUNTS_WITH_ALL_TYPES):
        try_count(count, all_types=True)
    for count in spread(_FIRST_COUNTS):
        try_count(count)
    # Halve the gaps on either side of the best count, until there are none.
    while True:
        best = max(found, key=merits.__getitem__)
        below = max((count for count in found if count < best), default=fewest - 1)
        above = min((count for count in found if best < count < too_many), default=too_many)
        if best - below <= 1 and above - best <= 1:
            return dict(sorted(found.items()))
        gap = (below + best) // 2 if best - below > 1 else (best + above) // 2
        try_count(gap)
        if gap < best and gap not in found:
            return dict(sorted(found.items()))
