"""The line at the top of the report that says what the results assume."""

from windmatch.config.assumptions import SETS
from windmatch.config.study import Config
from windmatch.config.turbines import BUILTIN, MODERN

_CATALOGUES = {BUILTIN: "older turbines with real curves", MODERN: "today's US turbines with generic curves"}
_PRICES = {
    "wtdcs": "NREL's 2006 cost model in 2002 USD",
    "csm": "NREL's 2021 cost model with fixed O&M in 2022 USD",
    "response_surface": "cost surfaces",
}
_NEWEST = list(SETS)[-1]


def assumptions_text(config: Config) -> str:
    """The set, and the main settings as they stand after the user's own keys."""
    name, cost = config.assumptions, config.cost
    turbines = dict.fromkeys(_CATALOGUES.get(one.casefold(), "your own turbines") for one in config.turbines.catalogues)
    index = f" times {cost.price_index:g}" if cost.price_index != 1 else ""
    stands = (
        f" This run has {' and '.join(turbines)}, {_PRICES[cost.model]}{index}, a charge of "
        f"{100 * cost.fixed_charge_rate:g}% a year and {100 * cost.losses:g}% losses besides wakes."
    )
    change = "Any key in the config overrides them."
    if name != _NEWEST:
        change = f"For today's market, add “assumptions: {_NEWEST}” to the config. Any other key overrides them too."
    return f"{name}: the defaults are {SETS[name].whose}.{stands * bool(config.regimes or config.farms)} {change}"
