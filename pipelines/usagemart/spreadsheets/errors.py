"""Why a file cannot be read. Whatever is in it, it fails alone."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager

from usagemart.interrupts import raise_if_interrupted

# How parsers fail on damage that their authors did not foresee.
UNFORESEEN = (ArithmeticError, EOFError, LookupError, RuntimeError, ValueError, csv.Error)


class BadTable(Exception):
    """A file cannot be read, for the reason given. One line may be to blame."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line

    def at(self, place: object) -> str:
        return f"{place}{f', line {self.line}' if self.line else ''}: {self}."


@contextmanager
def failing_alone() -> Iterator[None]:
    """Blame the file that is being read for an error that would end the run."""
    try:
        yield
    except RecursionError:
        raise BadTable("it is nested too deeply to be a table") from None
    except MemoryError:
        raise BadTable("it needs more memory than there is. Save it as CSV, or in parts") from None
    except BaseException as error:
        raise_if_interrupted()
        # A panic in Rust is no Exception, and its class cannot be imported.
        if not isinstance(error, UNFORESEEN) and type(error).__name__ != "PanicException":
            raise
        cause = f"{type(error).__name__}: {error}".split("\n")[0][:200]
        raise BadTable(f"it cannot be read, and may be damaged ({cause})") from error
