"""Lists, NumPy arrays and SciPy's sparse matrices, checked and brought into one form. SciPy is never imported."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import Error, bad_input

Array = NDArray[np.float64]

#: As in MPS and LP files, a bound of this size or more is none.
NO_BOUND = 1e20


class Sparse(Protocol):
    def tocoo(self) -> Any:
        ...


MatrixLike = Sequence[Any] | ArrayLike | Sparse


def unpacked(doubles: bytes) -> Array:
    return np.frombuffer(doubles, dtype=np.float64).copy()


def masked(name: str) -> Error:
    return bad_input("bad_value", f"{name} has masked entries", "give numbers in their place, as with filled(0)")


def is_absent(given: Any) -> bool:
    """None, or an empty list or array."""
    return given is None or (len(given) == 0 if isinstance(given, (list, tuple)) else 0 in getattr(given, "shape", ()))


def has_mask(given: Any) -> bool:
    if isinstance(given, (list, tuple)):
        return any(has_mask(item) for item in given if not isinstance(item, (int, float)))
    return isinstance(given, np.ma.MaskedArray) and bool(np.any(given.mask))


def numbers(name: str, given: Any, finite: bool = True) -> Array:
    if has_mask(given):
        raise masked(name)
    try:
        raw = np.asarray(given.tocoo().toarray() if hasattr(given, "tocoo") else given)
        if raw.dtype.kind not in "biufO":
            raise TypeError(raw.dtype)
        values: Array = raw.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise bad_input("bad_value", f"{name} is not an array of real numbers", "give rows of equal length") from None
    if raw.dtype.kind == "O" and any(item is None for item in raw.flat):
        raise bad_input("bad_value", f"{name} holds None", "give numbers")
    if np.isnan(values).any() or (finite and np.isinf(values).any()):
        raise bad_input("bad_value", f"{name} holds {'NaN' if np.isnan(values).any() else 'an infinity'}", "give numbers")
    return values


def vector(name: str, given: Any, size: int | None = None, finite: bool = True) -> Array:
    """A row or a column will do, and where the size is known one number stands for all."""
    values = numbers(name, given, finite)
    if values.ndim == 0 and size is not None:
        return np.full(size, float(values))
    if sum(length > 1 for length in values.shape) > 1 or (size is not None and values.size != size):
        wanted = "a vector" if size is None else f"a vector of {size}"
        raise bad_input("wrong_size", f"{name} has the shape {values.shape}", f"give {wanted}")
    return values.ravel()


def _filled(given: Any, absent: float) -> Any:
    """With `absent` for each None, and for what lies under a mask."""
    if given is None or given is np.ma.masked:
        return absent
    if isinstance(given, (list, tuple)):
        return [_filled(item, absent) for item in given]
    if has_mask(given) or getattr(given, "dtype", None) == object:
        return _filled(given.tolist(), absent)
    return given


def bounds(name: str, given: Any, size: int, absent: float) -> Array:
    """`absent` is the infinity that stands for no bound. So do None, a mask and a huge number, for all or for one."""
    values = vector(name, absent if is_absent(given) else _filled(given, absent), size, finite=False)
    return np.where(values * np.sign(absent) >= NO_BOUND, absent, values)


@dataclass(frozen=True)
class Matrix:
    height: int
    rows: list[int]
    columns: list[int]
    values: list[float]


def matrix(name: str, given: Any, width: int) -> Matrix:
    """None has no rows, and a vector is one row."""
    if hasattr(given, "tocoo") and len(given.shape) == 2:
        sparse = given.tocoo()
        shape, rows, columns, values = sparse.shape, sparse.row, sparse.col, numbers(name, sparse.data)
    else:
        dense = numbers(name, [] if given is None else given)
        dense = np.atleast_2d(dense) if dense.size > 0 else np.empty((0, width))
        if dense.ndim > 2:
            raise bad_input("wrong_size", f"{name} has {dense.ndim} dimensions", "give a matrix")
        rows, columns = np.nonzero(dense)
        shape, values = dense.shape, dense[rows, columns]
    if shape[1] != width:
        cause = f"{name} has {shape[1]} columns, but there are {width} variables"
        raise bad_input("wrong_size", cause, "give a column for each variable")
    return Matrix(shape[0], rows.tolist(), columns.tolist(), values.tolist())


def width(name: str, given: Any) -> int:
    """The number of columns of a matrix."""
    shape = given.shape if hasattr(given, "shape") else numbers(name, given).shape
    return int(shape[-1]) if shape else 1
