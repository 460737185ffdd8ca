"""Problems: from matrices, from files, and from what a JSON file would hold."""

import json
import os
import tempfile
import warnings
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _calls, _core, _documents
from ._arrays import Array, MatrixLike
from ._calls import Path
from ._errors import Error, bad_input
from ._labels import Labels, is_frame

Bounds = ArrayLike | Sequence[float | None] | None


class Problem:
    """From `qp`, `read` or `from_dict`. It never changes, so threads may share it; and it can be pickled."""

    name: str
    variables: list[str]  #: Their names, in the order of every `x`.
    constraints: list[str]
    notes: list[str]  #: How the file was understood, where you should know.

    def __init__(self, make: Callable[..., _core.Problem], *arguments: object) -> None:
        self._recipe = (make, *arguments)
        self._core = _calls.perform(lambda _: make(*arguments), {})
        self.name, self.variables, self.constraints, self.notes = self._core.describe()

    def __reduce__(self) -> tuple[type["Problem"], tuple[object, ...]]:
        return Problem, self._recipe

    def __repr__(self) -> str:
        return f"<optamp.Problem {self.name}: variables {len(self.variables)}, constraints {len(self.constraints)}>"


def _build(*arguments: Any) -> _core.Problem:
    return _core.build(*arguments)


def _read(folder: str, path: Path, *options: Any) -> _core.Problem:
    # Another process that unpickles the problem may have another working directory.
    return _core.read(os.fsencode(path if folder == os.getcwd() else os.path.join(folder, path)), *options)


def _parse(text: str) -> _core.Problem:
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "problem.json")
        with open(path, "w", encoding="utf-8") as file:
            file.write(text)
        try:
            problem = _core.read(os.fsencode(path), "json", None, "", "", [])
        except Error as error:
            raise bad_input(error.code, error.cause, error.remedy) from None
    problem.forget_file()
    return problem


def _rows(names: str, left: MatrixLike | None, right: Bounds, width: int) -> _arrays.Matrix:
    if _arrays.is_absent(left) != _arrays.is_absent(right):
        raise bad_input("usage", f"only one of {names[0]} and {names[1]} is given", "give both, or neither")
    if is_frame(left):
        labels = Labels()
        labels.check_index(names[0], left)
        labels.check_both(names[1], right)
    return _arrays.matrix(names[0], left, width)


def _linear_cost(q: ArrayLike | None, matrices: Mapping[str, object]) -> Array:
    """Without q it is zero, and a matrix tells the number of variables."""
    if not _arrays.is_absent(q):
        return _arrays.vector("q", q)
    for name, given in matrices.items():
        if not _arrays.is_absent(given):
            return np.zeros(_arrays.width(name, given))
    raise bad_input("usage", "P, q, G and A are all None or empty", "give at least one")


def _check_variable_labels(names: Sequence[str], on_both_axes: Mapping[str, object], **rows: object) -> None:
    labels = Labels()
    labels.check("names", names)
    for name, given in on_both_axes.items():
        labels.check_both(name, given)
    for name, given in rows.items():
        labels.check_columns(name, given)


def qp(
    P: MatrixLike | None,
    q: ArrayLike | None,
    G: MatrixLike | None = None,
    h: Bounds = None,
    A: MatrixLike | None = None,
    b: ArrayLike | None = None,
    lb: Bounds = None,
    ub: Bounds = None,
    *,
    r: float = 0.0,
    binary: ArrayLike = False,
    start: ArrayLike | None = None,
    names: Sequence[str] | None = None,
    name: str = "qp",
) -> Problem:
    """Minimise ½x'Px + q'x + r subject to Gx ≤ h, Ax = b and lb ≤ x ≤ ub. With P None, it is an LP.

    `binary` is True for each variable that must be 0 or 1. The variables are called x1, x2, … unless `names` says
    otherwise, the rows of G are g1, g2, …, and those of A are a1, a2, …. Live inputs go by these names.
    """
    linear = _linear_cost(q, {"P": P, "G": G, "A": A})
    n = linear.size
    hessian = _arrays.matrix("P", P, n)
    if not _arrays.is_absent(P) and hessian.height != n:
        raise bad_input("wrong_size", f"P is {hessian.height} by {n}", "give a square matrix")
    if len({i < j for i, j, value in zip(hessian.rows, hessian.columns, hessian.values) if i != j and value}) == 1:
        message = "P is triangular, and is taken as written; if it is half of a symmetric matrix, give both halves"
        warnings.warn(message, stacklevel=2)

    labels = [""] * n if names is None else [str(label) for label in names]
    if len(labels) != n or any(label and count > 1 for label, count in Counter(labels).items()):
        raise bad_input("wrong_size", f"names does not hold {n} different names", "give one for each variable")
    _check_variable_labels(labels, dict(P=P, q=q, lb=lb, ub=ub, binary=binary, start=start), G=G, A=A)
    flags = _arrays.vector("binary", False if _arrays.is_absent(binary) else binary, n)
    if not np.isin(flags, (0, 1)).all():
        raise bad_input("bad_value", "binary holds more than True and False", "give one of them for each variable")
    lows, highs = _arrays.bounds("lb", lb, n, -np.inf), _arrays.bounds("ub", ub, n, np.inf)
    variables = list(zip(labels, lows.tolist(), highs.tolist(), flags.astype(bool).tolist()))

    below, equal = _rows("Gh", G, h, n), _rows("Ab", A, b, n)
    limits = _arrays.bounds("h", h, below.height, np.inf)
    targets = _arrays.vector("b", [] if b is None else b, equal.height)
    constraints = [(f"g{i + 1}", -np.inf, limit) for i, limit in enumerate(limits.tolist())]
    constraints += [(f"a{i + 1}", target, target) for i, target in enumerate(targets.tolist())]
    rows = below.rows + [below.height + i for i in equal.rows]
    return Problem(
        _build,
        name,
        variables,
        (hessian.rows, hessian.columns, hessian.values),
        linear.tolist(),
        float(_arrays.vector("r", r, 1)[0]),
        constraints,
        (rows, below.columns + equal.columns, below.values + equal.values),
        None if _arrays.is_absent(start) else _arrays.vector("start", start, n).tolist(),
    )


def read(
    path: Path,
    *,
    format: str | None = None,
    demand: float | None = None,
    sheet: str | None = None,
    network: str | None = None,
    column: Mapping[str, str] | Sequence[str] | None = None,
) -> Problem:
    """A problem file in any format that the program reads, with the options of the same names."""
    total = None if demand is None else float(_arrays.vector("demand", demand, 1)[0])
    options = (format or "", total, sheet or "", network or "", _calls.words("column", column))
    return Problem(_read, os.getcwd(), os.fsdecode(path), *options)


def from_dict(problem: Mapping[str, object]) -> Problem:
    """What a JSON problem file would hold, with arrays for lists: a QCQP, a dispatch, or a plant to control."""
    try:
        text = json.dumps(_documents.document(problem))
    except Error:
        raise
    except (TypeError, ValueError, RecursionError) as error:
        raise bad_input("bad_value", str(error), "give numbers, texts, lists, arrays and dicts") from None
    return Problem(_parse, text)


def problem_of(source: Problem | Path, options: dict[str, Any]) -> _core.Problem:
    """Reads a file with those of the options that are for reading, and takes them out."""
    if isinstance(source, Problem):
        return source._core
    reading = {key: options.pop(key) for key in ("format", "demand", "sheet", "network", "column") if key in options}
    return read(source, **reading)._core


@dataclass(frozen=True, eq=False)
class Solution:
    """The digital optimum. An array is empty where it is not known."""

    status: str  #: "optimal", "local", "infeasible", "unbounded" or "unknown".
    objective: float | None
    x: Array
    bound: float | None  #: From a relaxation, where the optimum is unknown.
    note: str
    multipliers: Array  #: Of the rows.
    prices: Array  #: Of a power flow: at each bus.


def solve(problem: Problem | Path) -> Solution:
    """The optimum, with no circuit. An infeasible problem is a status here, and no exception."""
    status, objective, x, bound, note, multipliers, prices = _calls.perform(problem_of(problem, {}).solve, {})
    unpacked = _arrays.unpacked
    return Solution(status, objective, unpacked(x), bound, note, unpacked(multipliers), unpacked(prices))


def applicable_dynamics(problem: Problem | Path) -> list[str]:
    return _calls.perform(lambda _: problem_of(problem, {}).applicable_dynamics(), {})
