"""A windIO plant: its land, layout and wake model. Its turbines and its wind are read beside others of their kind."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from windmatch.arrays import Floats
from windmatch.config.design import Wake
from windmatch.errors import InputError
from windmatch.readers.config_file import read_linked_yaml

_OWN_GROWTH = {"gaussian": (0.003678, 0.3837), "iea37": (0.0324555, 0.0)}


class Node(NamedTuple):
    """A part of the file that knows where it is, for messages."""

    value: Any
    path: Path
    key: str = ""

    @classmethod
    def of(cls, path: str | Path) -> "Node":
        return cls(read_linked_yaml(Path(path)), Path(path))

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path}: {self.key or 'the file'} {problem}. Check it against windIO's plant schema.")

    def get(self, *keys: str) -> "Node | None":
        found = self.value.get(keys[0]) if isinstance(self.value, dict) else None
        node = None if found is None else Node(found, self.path, f"{self.key}.{keys[0]}".lstrip("."))
        return node.get(*keys[1:]) if node and keys[1:] else node

    def part(self, key: str) -> "Node":
        if (node := self.get(key)) is None:
            raise self.error(f"has no `{key}`")
        return node

    def items(self) -> dict[str, "Node"]:
        """Of a mapping or a list."""
        if not isinstance(self.value, dict | list) or not self.value:
            raise self.error("is no list of entries")
        pairs = self.value.items() if isinstance(self.value, dict) else enumerate(self.value)
        return {str(key): Node(value, self.path, f"{self.key}.{key}") for key, value in pairs}

    def numbers(self) -> Floats:
        try:
            values = np.array(self.value["data"] if self.get("data") else self.value, float)
        except (TypeError, ValueError):
            values = np.array(np.nan)
        if not values.size or not np.isfinite(values).all():
            raise self.error("must hold numbers only")
        return values

    def points(self) -> Floats:
        x, y = (self.part(axis).numbers().ravel() for axis in "xy")
        if x.size != y.size:
            raise self.error(f"has {x.size} x and {y.size} y")
        return np.column_stack([x, y])

    def farm(self) -> "Node":
        farm = self if self.get("layouts") else self.part("wind_farm")
        if isinstance(farm.value, list) and len(farm.value) > 1:
            raise farm.error("holds several farms, of which only one can be read")
        return farm.items()["0"] if isinstance(farm.value, list) else farm

    def layout(self) -> "Node":
        """The first, if there are several."""
        layouts = self.farm().part("layouts")
        return layouts if layouts.get("coordinates") else next(iter(layouts.items().values()))

    def crs(self) -> Any:
        stated = self.layout().get("coordinates", "crs")
        return stated and stated.value


def plant_wake(path: str | Path) -> tuple[Wake | None, str | None]:
    """The nearest of our models, and a note where that is not the file's own."""
    deficit = Node.of(path).get("attributes", "analysis", "wind_deficit_model")
    if deficit is None or (name := deficit.get("name")) is None:
        return None, f"{path} names no wake model"
    terms = (deficit.get("wake_expansion_coefficient", key) for key in ("k_a", "k_b"))
    constant, per_turbulence = (float(term.numbers()) if term else 0.0 for term in terms)
    model = "park" if name.value == "Jensen" else "iea37" if (constant, 0.0) == _OWN_GROWTH["iea37"] else "gaussian"
    is_own = (constant, per_turbulence) == _OWN_GROWTH.get(model)
    fixed = constant if 0 < constant <= 0.5 and not (per_turbulence or is_own) else None
    is_same = name.value in ("Jensen", "Bastankhah2014") and (is_own or fixed)
    return Wake(model=model, expansion=fixed), None if is_same else f"{path} asks for {name.value}, in its own form"
