"""Where things are in a data folder, and how a file there is replaced."""

import errno
import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

ACCESS_LIST = "system.posix_acl_access"


@dataclass(frozen=True)
class DataFolder:
    root: Path

    @property
    def published(self) -> Path:
        return self.root / "usage.duckdb"

    @property
    def state(self) -> Path:
        return self.root / "state"

    @property
    def working(self) -> Path:
        return self.state / "warehouse.duckdb"

    @property
    def status(self) -> Path:
        return self.state / "status.json"

    @property
    def failed_tests(self) -> Path:
        return self.state / "failed_tests"

    @property
    def dry_run(self) -> Path:
        return self.state / "dry_run"

    @property
    def downloads(self) -> Path:
        return self.state / "downloads"

    @property
    def scratch(self) -> Path:
        """Whatever a run leaves here, the next one throws away."""
        return self.state / "scratch"

    @property
    def demo_marker(self) -> Path:
        return self.root / "SIMULATED.txt"

    @property
    def is_demo(self) -> bool:
        return self.demo_marker.exists()


@contextmanager
def draft_of(target: Path) -> Iterator[Path]:
    """Yield a path at which to write the target's next version, where no other user can look."""
    target = target.resolve()
    private = target.with_name(f".{target.name}.part")
    shutil.rmtree(private, ignore_errors=True)
    private.unlink(missing_ok=True)
    private.mkdir(mode=0o700, parents=True)
    try:
        yield private / "draft"
    finally:
        shutil.rmtree(private, ignore_errors=True)


def replace_durably(finished: Path, target: Path) -> None:
    """Rename a file into place, so that even a power cut leaves the old one or the new one.

    Whoever could read the old one can read the new one, and nobody else. A link stays a link.
    """
    target = target.resolve()
    with finished.open("rb+") as file:
        if os.name == "posix" and target.exists():
            _grant_as(target, file.fileno())
        os.fsync(file.fileno())
    try:
        finished.replace(target)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        with draft_of(target) as draft:
            replace_durably(shutil.copyfile(finished, draft), target)
        finished.unlink()
    if os.name == "posix":
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def has_writer(path: Path) -> bool:
    """Say whether another process has a DuckDB file open for writing, where that can be told."""
    if os.name != "posix":
        return False
    import fcntl

    try:
        with path.open("rb") as file:
            fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def _grant_as(old: Path, new: int) -> None:
    """Give an open file the group, access list and mode of another, and its owner if we may."""
    was = old.stat()
    mode = stat.S_IMODE(was.st_mode)
    # Some file systems have no owners or modes, and refuse to set them.
    with suppress(OSError):
        os.fchmod(new, 0o600)
    for owner, group in [(-1, was.st_gid), (was.st_uid, -1)]:
        with suppress(OSError):
            os.fchown(new, owner, group)
    if os.fstat(new).st_gid != was.st_gid:
        if bool(mode & stat.S_IRGRP) != bool(mode & stat.S_IROTH):
            raise OSError(
                f"{old} was left as it is, since a new one could not be given its group "
                f"({was.st_gid}). Add the user who runs usagemart to that group."
            )
        mode = mode & ~stat.S_IRWXG | (mode & stat.S_IRWXO) << 3
    if hasattr(os, "setxattr"):
        with suppress(OSError):
            os.removexattr(new, ACCESS_LIST)
        with suppress(OSError):
            os.setxattr(new, ACCESS_LIST, os.getxattr(old, ACCESS_LIST))
    with suppress(OSError):
        os.fchmod(new, mode)
