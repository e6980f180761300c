"""How long each kind of study searches, at an effort of 1. Planning reads this too, so it imports nothing heavy."""

from typing import NamedTuple


class Budget(NamedTuple):
    """`annealing` is a share of the standard number of trials; `swarm` is a number of farm evaluations."""

    annealing: float
    swarm: float

    def times(self, effort: float) -> "Budget":
        return Budget(self.annealing * effort, self.swarm * effort)


# The swarm's is the 2013 study's.
FARM_BUDGET = Budget(annealing=1, swarm=200_000)
# The swarm's is the 2014 study's.
SHAPE_BUDGET = Budget(annealing=0.1, swarm=50_000)
# A study is hundreds of small farms in smooth climates, which converge quickly.
REGIME_BUDGET = Budget(annealing=0.012, swarm=4000)
