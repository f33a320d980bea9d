"""Errors that end a command with a message and an exit code, and no traceback."""

# DuckDB's own advice names settings that a user cannot reach.
OUT_OF_MEMORY = "DuckDB ran out of memory. Raise USAGEMART__MEMORY_LIMIT_MB."


class Failure(Exception):
    """A vendor, a model or publishing failed."""

    exit_code = 1


class BadSettings(Failure):
    """The arguments, settings or input files are wrong."""

    exit_code = 2


class Busy(Failure):
    """Another run holds the data folder."""

    exit_code = 3


def root_cause(error: BaseException) -> str:
    """Return the innermost error's message, without dlt's advice about pending packages."""
    while inner := error.__cause__ or getattr(error, "exception", None):
        error = inner
    return " ".join(str(error).split())[:600]
