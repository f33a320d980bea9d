"""Lets DuckDB write in a folder whose path it would misread."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from usagemart.errors import BadSettings
from usagemart.folders import DataFolder

LOG_SUFFIXES = (".wal", ".wal.checkpoint", ".wal.recovery")


@contextmanager
def usable_by_duckdb(folder: DataFolder) -> Iterator[None]:
    """Lead DuckDB's logs into `state/`, if it looks for them elsewhere. The caller holds the lock.

    DuckDB 2.0 resolves links, and takes a `?` for the start of a URL's query: it writes the log of
    /a?b/c.duckdb to /a.wal?b/c.duckdb. So for as long as the run lasts, that folder is a link.
    """
    state = folder.state.resolve().as_posix()
    # Python holds a byte that is not UTF-8 as a surrogate.
    if re.search(r"[\\\ud800-\udfff]", state):
        raise BadSettings(
            f"DuckDB opens no file whose path holds a backslash or is not UTF-8, as {state!a} "
            "does. Set USAGEMART__DATA_DIR to another folder."
        )
    suffixes = LOG_SUFFIXES if "?" in state else ()
    links = {Path(state.replace("?", f"{suffix}?", 1)): suffix for suffix in suffixes}
    try:
        for link, suffix in links.items():
            _lead(link, folder.state / f"logs{suffix}", folder)
        yield
    finally:
        for link in links:
            _remove(link)


def _lead(link: Path, logs: Path, folder: DataFolder) -> None:
    try:
        (logs / folder.scratch.name).mkdir(mode=0o700, parents=True, exist_ok=True)
        link.parent.mkdir(parents=True, exist_ok=True)
        if link.is_symlink():
            link.unlink()
        link.symlink_to(logs)
    except OSError as error:
        raise BadSettings(
            f"the path of {folder.root} holds a ?, so DuckDB needs {link} for its log, which "
            f"cannot be made: {error.strerror}. Use a path without a ?."
        ) from None


def _remove(link: Path) -> None:
    with suppress(OSError):
        if link.is_symlink():
            link.unlink()
        for parent in link.parents:
            if "?" in str(parent):
                parent.rmdir()
