"""One run at a time. The operating system holds the lock, so a dead run leaves none."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from usagemart.errors import BadSettings, Busy
from usagemart.folders import DataFolder
from usagemart.warehouse.paths import usable_by_duckdb


@contextmanager
def exclusive(folder: DataFolder) -> Iterator[None]:
    """Hold the data folder, with an empty scratch folder into which no other user can look."""
    lock = FileLock(folder.state / "lock", blocking=False)
    try:
        folder.state.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise Busy(f"another run is using {folder.root}. Try again when it has ended.") from None
    except (PermissionError, NotADirectoryError, FileExistsError) as error:
        raise BadSettings(f"the data folder {folder.root} is unusable: {error.strerror}.") from None
    try:
        shutil.rmtree(folder.scratch, ignore_errors=True)
        folder.scratch.mkdir(mode=0o700, exist_ok=True)
        with usable_by_duckdb(folder):
            yield
    finally:
        shutil.rmtree(folder.scratch, ignore_errors=True)
        lock.release()
