"""Keyword arguments become the command line's options, and a call waits in a way that Ctrl-C can end."""

import logging
import numbers
import os
import re
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future, wait
from typing import Any, TypeVar

import numpy as np

from . import _arrays, _core
from ._errors import bad_input
from ._labels import Labels, is_frame, is_series

Answer = TypeVar("Answer")
Path = str | os.PathLike[str]

_log = logging.getLogger("optamp")
_SYNONYMS = {"parameters": "set", "inputs": "input", "columns": "column"}


def _word(name: str, value: object) -> str:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    raise bad_input("usage", f"{name} cannot take a {type(value).__name__}", "give a number, a text or a path")


def _is_several(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes)) and getattr(value, "ndim", 1) > 0


def words(name: str, value: object) -> list[str]:
    """One for each time that the option would stand on the command line."""
    if value is None:
        return []
    if isinstance(value, (bool, np.bool_)):
        return [""] if value else []
    if isinstance(value, Mapping):
        return [
            f"{key}=" + ":".join(_word(name, part) for part in (item if _is_several(item) else [item]))
            for key, item in value.items()
        ]
    if isinstance(value, Iterable) and _is_several(value) and not is_frame(value):
        return [_word(name, item) for item in value]
    return [_word(name, value)]


def _seconds(times: Any) -> Any:
    """Durations in seconds, and time stamps in seconds from the first."""
    kind = getattr(getattr(times, "dtype", None), "kind", "")
    if kind not in ("m", "M") or len(times) == 0:
        return times
    stamps = np.asarray(getattr(times, "values", times))  # Those of pandas are then in UTC.
    return (stamps - stamps[0] if kind == "M" else stamps) / np.timedelta64(1, "s")


def _times_and_values(given: Any) -> list[Any]:
    """A frame or a series has its times in the index, if that is one of times."""
    if not is_frame(given) and not is_series(given):
        return list(given) if _is_several(given) else []
    columns = [given.iloc[:, k] for k in range(given.shape[1])] if is_frame(given) else [given]
    return [given.index, *columns] if given.index.dtype.kind in ("m", "M") else columns


def _check_seconds(subject: str, times: Any) -> None:
    """A frame's headings are not read as a file's are, so one that may name another unit is refused."""
    heading = times.name if is_series(times) and times.dtype.kind not in ("m", "M") else None
    if isinstance(heading, str) and not re.fullmatch(r"(t|times?)?[\W_]*(s|secs?|seconds?)?\W*", heading.lower()):
        remedy = "give (times, values) in seconds, or times of pandas' own types"
        raise bad_input("bad_value", f"the times of {subject} are headed '{heading}', and may not be seconds", remedy)


def _profile(name: str, given: object) -> tuple[list[float], list[float]]:
    subject = f"the profile of '{name}'"
    pair = _times_and_values(given)
    if len(pair) != 2:
        remedy = "give (times, values), a series with an index of times, or the path of a file"
        raise bad_input("usage", f"{subject} is no pair", remedy)
    if is_frame(given):
        _check_seconds(subject, pair[0])
    labels = Labels()
    labels.check_index(f"the times of '{name}'", pair[0])
    labels.check_index(f"the values of '{name}'", pair[1])
    return _arrays.vector(subject, _seconds(pair[0])).tolist(), _arrays.vector(subject, pair[1]).tolist()


def _make_call(options: Mapping[str, object]) -> _core.Call:
    named = []
    profiles = {}
    for keyword, value in options.items():
        name = _SYNONYMS.get(keyword, keyword).replace("_", "-")
        if name == "input" and isinstance(value, Mapping):
            files = {key: item for key, item in value.items() if isinstance(item, (str, os.PathLike))}
            profiles = {key: _profile(key, item) for key, item in value.items() if key not in files}
            value = files
        named += [(name, os.fsencode(word)) for word in words(keyword, value)]
    return _core.Call(named, profiles)


def perform(work: Callable[[_core.Call], Answer], options: Mapping[str, object]) -> Answer:
    """Python handles signals only in its main thread, and only between its own steps. So the work has a thread."""
    call = _make_call(options)
    future: Future[Answer] = Future()

    def carry_out() -> None:
        try:
            future.set_result(work(call))
        except BaseException as error:
            future.set_exception(error)

    try:
        threading.Thread(target=carry_out, name="optamp", daemon=False).start()
        done = False
        while not done:
            done = bool(wait([future], timeout=0.1).done)
            for message in call.take_messages():
                _log.log(logging.INFO if message.startswith(("using ", "note: ")) else logging.WARNING, "%s", message)
    except BaseException:
        call.stop()
        # A step that cannot be cut short ends in the background, and writes no file.
        wait([future], timeout=1)
        raise
    return future.result()
