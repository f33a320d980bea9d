"""Where things are in a data folder, and how a file there is replaced."""

import os
from dataclasses import dataclass
from pathlib import Path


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
    def scratch(self) -> Path:
        """Whatever a run leaves here, the next one throws away."""
        return self.state / "scratch"

    @property
    def demo_marker(self) -> Path:
        return self.root / "SIMULATED.txt"

    @property
    def is_demo(self) -> bool:
        return self.demo_marker.exists()


def replace_durably(finished: Path, target: Path) -> None:
    """Rename a file into place, so that even a power cut leaves the old one or the new one."""
    with finished.open("rb+") as file:
        os.fsync(file.fileno())
    finished.replace(target)
    if os.name == "posix":
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
