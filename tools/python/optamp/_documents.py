"""A problem's dict, with the arrays and frames in it, as what a JSON file would hold."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from . import _arrays
from ._errors import bad_input
from ._labels import Labels, is_frame

#: The keys that hold one number, a vector, and a list of objects.
_NUMBERS = {"min", "max", "equals", "constant", "demand", "B00"}
_VECTORS = {"linear", "start", "B0", "cost", "range"}
_RECORDS = {"variables", "constraints", "generators", "states", "inputs"}


def _unwrapped(key: str, value: Any) -> Any:
    """Python's own lists and numbers for those of NumPy, SciPy and pandas."""
    if is_frame(value) and key in _RECORDS:
        named = all(isinstance(label, str) for label in value.index)
        rows = zip(value.index, value.to_dict("records"))
        return [{"name": label, **record} if named else record for label, record in rows]
    if hasattr(value, "tocoo"):
        return value.toarray().tolist()
    if isinstance(value, np.ndarray) and _arrays.has_mask(value) and key not in ("min", "max"):
        raise _arrays.masked(f"'{key}'")
    if hasattr(value, "tolist"):
        return value.tolist()
    return np.asarray(value).tolist() if hasattr(value, "__array__") else value


def _shaped(key: str, items: list[Any]) -> Any:
    """A row or a column will do for a vector, and an array of one for a number. An empty one is left out."""
    if key not in _VECTORS | _NUMBERS:
        return items
    if all(isinstance(item, list) and (len(item) == 1 or len(items) == 1) for item in items):
        items = [number for item in items for number in item]
    if not items and key in ("min", "max", "start"):
        return None
    return items[0] if key in _NUMBERS and len(items) == 1 else items


class _Converter:
    def __init__(self, needs_bounds: bool) -> None:
        self._labels = Labels()
        self._needs_bounds = needs_bounds

    def convert(self, key: str, given: Any) -> Any:
        if isinstance(given, (int, float)):
            return self._number(key, given)
        if key not in _RECORDS:
            self._labels.check_both(f"'{key}'", given)
        value = _unwrapped(key, given)
        if isinstance(value, float):
            return self._number(key, value)
        if isinstance(value, Mapping):
            return {name: self.convert(name, item) for name, item in value.items()}
        if isinstance(value, str) or not isinstance(value, Iterable):
            return value
        items = [self.convert(key, item) for item in value]
        if key in _RECORDS and all(isinstance(item, dict) and isinstance(item.get("name"), str) for item in items):
            self._labels.check(f"the names of '{key}'", (item["name"] for item in items))
        return _shaped(key, items)

    def _number(self, key: str, value: float) -> float | None:
        outwards = value if key == "max" else -value if key == "min" else 0
        if outwards >= _arrays.NO_BOUND and not self._needs_bounds:
            return None
        if isinstance(value, float) and not math.isfinite(value):
            raise bad_input("bad_value", f"'{key}' holds {'NaN' if math.isnan(value) else 'an infinity'}", "give numbers")
        return value


def document(problem: Mapping[str, object]) -> Any:
    # A unit that is switched on and off cannot do without its maximum, however large.
    needs_bounds = isinstance(problem, Mapping) and problem.get("kind") == "commitment"
    return _Converter(needs_bounds).convert("problem", problem)
