"""The labels of pandas' frames and series. Values go by position, so labels must not say otherwise."""

from collections.abc import Hashable, Iterable
from typing import Any

from ._errors import bad_input


def is_frame(given: object) -> bool:
    """By its manners, since pandas is never imported."""
    return hasattr(given, "columns") and hasattr(given, "index")


def is_series(given: object) -> bool:
    # A list has an `index` too, but that is a method.
    return not is_frame(given) and isinstance(getattr(given, "index", None), Iterable)


class Labels:
    """Remembers the order in which each set of labels was first seen, and refuses another."""

    def __init__(self) -> None:
        self._seen: dict[frozenset[Hashable], tuple[str, list[Hashable]]] = {}

    def check(self, place: str, labels: Iterable[Hashable]) -> None:
        order = list(labels)
        first_place, first_order = self._seen.setdefault(frozenset(order), (place, order))
        if order != first_order and len(order) == len(first_order):
            cause = f"{place} and {first_place} have the same labels in another order"
            raise bad_input("bad_value", cause, "bring them into one order with reindex")

    def check_index(self, name: str, given: Any) -> None:
        if is_frame(given) or is_series(given):
            self.check(f"the index of {name}", given.index)

    def check_columns(self, name: str, given: Any) -> None:
        """A series stands for a matrix of one row."""
        if is_frame(given):
            self.check(f"the columns of {name}", given.columns)
        else:
            self.check_index(name, given)

    def check_both(self, name: str, given: Any) -> None:
        self.check_columns(name, given)
        self.check_index(name, given)
