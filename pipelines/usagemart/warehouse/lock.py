"""One run at a time. The operating system holds the lock, so a dead run leaves none."""

import shutil
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from itertools import count

from filelock import BaseFileLock, FileLock, Timeout

from usagemart.errors import BadSettings, Busy
from usagemart.folders import DataFolder
from usagemart.listener import Listener
from usagemart.warehouse.paths import usable_by_duckdb

# How long a run waits while the working file is copied.
COPY_SECONDS = 600


@contextmanager
def exclusive(folder: DataFolder) -> Iterator[None]:
    """Hold the data folder, with an empty scratch folder into which no other user can look."""
    with _copy_lock(folder):
        lock = _run_lock(folder)
    if not lock:
        raise Busy(f"another run is using {folder.root}. Try again when it has ended.")
    try:
        shutil.rmtree(folder.scratch, ignore_errors=True)
        folder.scratch.mkdir(mode=0o700, exist_ok=True)
        with usable_by_duckdb(folder):
            yield
    finally:
        shutil.rmtree(folder.scratch, ignore_errors=True)
        lock.release()


@contextmanager
def between_runs(folder: DataFolder, listener: Listener) -> Iterator[None]:
    """Wait until no run holds the data folder. One that starts meanwhile waits its turn."""
    for attempt in count():
        with _copy_lock(folder):
            if lock := _run_lock(folder):
                try:
                    yield
                finally:
                    lock.release()
                return
        if not attempt:
            listener.step(f"Waiting for the run that is using {folder.root}")
        time.sleep(0.5)


def _run_lock(folder: DataFolder) -> BaseFileLock | None:
    lock = FileLock(folder.state / "lock", blocking=False)
    try:
        lock.acquire()
    except Timeout:
        return None
    except PermissionError as error:
        raise _unusable(folder, error) from None
    return lock


def _copy_lock(folder: DataFolder) -> AbstractContextManager[object]:
    """A copy holds this throughout, and a run only while it takes its own lock."""
    try:
        folder.state.mkdir(parents=True, exist_ok=True)
        # An analyst may be the first to make the file, and the scheduled runs must still open it.
        return FileLock(folder.state / "copy-lock", timeout=COPY_SECONDS, mode=0o666).acquire()
    except Timeout:
        raise Busy(f"a copy of {folder.root} has been under way for {COPY_SECONDS} s.") from None
    except (PermissionError, NotADirectoryError, FileExistsError) as error:
        raise _unusable(folder, error) from None


def _unusable(folder: DataFolder, error: OSError) -> BadSettings:
    return BadSettings(f"the data folder {folder.root} is unusable: {error.strerror}.")
