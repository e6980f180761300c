"""The search's stand-in for the wake engine, in the fastest form that suits the wind.

Each function here is that of the table's own module, in Python and in compiled code. pair_table describes them.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

from windmatch.arrays import Floats
from windmatch.compiled.kernels import helper, leaf
from windmatch.compiled.linking import link
from windmatch.optimise import pair_table, windows
from windmatch.physics.wake.farm_model import FarmModel, Layout

Table: TypeAlias = pair_table.PairTable | windows.Windows


def measure(model: FarmModel, nearest_m: float, bounds: Floats | None = None) -> Table:
    table = pair_table.measure_pairs(model, nearest_m, bounds)
    return windows.as_windows(table, model.wind) or table


def _by_table(name: str) -> Callable[..., Any]:
    def own(kind: type) -> Any:
        return getattr(windows if kind is windows.Windows else pair_table, name)

    def in_python(table: Table, *arguments: Any) -> Any:
        return own(type(table))(table, *arguments)

    link(in_python, lambda kinds: own(kinds[0].instance_class), inline=True)
    return in_python


farm_at, place_all, survey, receive, cast, power_of = map(
    _by_table, ("farm_at", "place_all", "survey", "receive", "cast", "power_of")
)


@helper
def evaluate(table: Table, farm: Any) -> float:
    """The farm's mean power in kW, from scratch."""
    total = 0.0
    place_all(table, farm)
    for turbine in range(farm.x.size):
        survey(table, farm, turbine)
        total += receive(table, farm, turbine)
    return total


def table_power(table: Table, layout: Layout) -> float:
    return _evaluate(table, farm_at(table, *layout))


_evaluate = leaf(evaluate)
