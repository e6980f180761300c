"""Turbines and costs as a reader says them. Results keep the config's names, and USD/kWh."""

import re
from collections.abc import Iterable
from functools import cache

from windmatch.readers.table import read_table
from windmatch.readers.turbines.modern import MODERN_TABLE

KWH_PER_MWH = 1000


@cache
def _makers() -> dict[str, str]:
    table = read_table(MODERN_TABLE, ["model", "maker", "kind"])
    return {
        model: maker
        for model, maker, kind in zip(*map(table.text, ("model", "maker", "kind")), strict=True)
        if kind == "built"
    }


def turbine_name(name: object) -> str:
    """'Vestas V150-4.5 at 136 m' for V150-4.5@136."""
    parts = re.fullmatch(r"(.+)@(\d+(?:\.\d+)?)", str(name))
    if not parts:
        return str(name)
    model, maker = parts[1], _makers().get(parts[1], "")
    return f"{maker} {model.removeprefix(maker)} at {parts[2]} m".lstrip()


def turbine_names(names: Iterable[object]) -> list[str]:
    return [turbine_name(name) for name in getattr(names, "values", names)]


def usd_per_mwh(usd_per_kwh: float) -> str:
    return f"{KWH_PER_MWH * usd_per_kwh:,.1f}".removesuffix(".0") + " USD/MWh"


def gigawatts(value: float) -> str:
    return f"{about(value)} GW" if value >= 100 else f"{value:.3g} GW"


def about(value: float) -> str:
    """To three digits, for energy or money that is uncertain by a tenth."""
    return f"{float(f'{value:.3g}'):z,.0f}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
