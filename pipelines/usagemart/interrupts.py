"""Ctrl-C and SIGTERM, which DuckDB and dlt would delay, or turn into errors of their own."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event
from typing import NoReturn

interrupted = Event()
_stops: list[Callable[[], object]] = []


def interrupt(_number: int, _frame: object) -> NoReturn:
    """Handle a signal."""
    interrupted.set()
    for stop in _stops:
        stop()
    raise KeyboardInterrupt


@contextmanager
def stopped_by(stop: Callable[[], object]) -> Iterator[None]:
    """Have a signal call `stop` first, for work in other threads that an error would wait for."""
    _stops.append(stop)
    try:
        yield
    finally:
        _stops.remove(stop)


def raise_if_interrupted() -> None:
    """Call this before going on after an error."""
    if interrupted.is_set():
        raise KeyboardInterrupt
