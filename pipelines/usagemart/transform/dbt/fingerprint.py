"""Digests of all that decides which SQL dbt compiles a project into."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path

from usagemart.transform.needs import NEEDS
from usagemart.transform.project import project_files

PACKAGES = ("usagemart", "dbt-core", "dbt-common", "dbt-adapters", "dbt-duckdb", "duckdb")
PROGRAMS = "the installed programs"
# In the profile they say where and how the working file is opened, and change no SQL.
CONNECTION_VARIABLES = {
    "USAGEMART_WORKING_FILE",
    "USAGEMART__DATA_DIR",
    "USAGEMART__MEMORY_LIMIT_MB",
}


class Fingerprint:
    """Reads the project once, before dbt does, so that a later edit cannot pass as built."""

    def __init__(self, project: Path, environment: Mapping[str, str]) -> None:
        self._environment = environment
        self._named: set[str] = set()
        self._files = {PROGRAMS: programs()}
        for path in sorted(project_files(project)):
            if path.name.startswith(".") and path.name != ".dbtignore":
                continue
            content = path.read_bytes()
            self._files[ascii(path.relative_to(project).as_posix())[1:-1]] = _digest(content)
            names = {
                name.decode() for name in re.findall(rb"""env_var\s*\(\s*['"](\w+)""", content)
            }
            self._named |= names - CONNECTION_VARIABLES if path.name == "profiles.yml" else names

    def of(self, variables: Iterable[str]) -> dict[str, str]:
        """Return a digest for each file, each of these variables, and each that a file names."""
        return self._files | {
            f"${name}": _digest(ascii(self._environment.get(name)).encode())
            for name in sorted({*variables, *self._named})
        }


@cache
def programs() -> str:
    code = [path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py"))]
    return _digest(b"".join([repr([NEEDS, *map(version, PACKAGES)]).encode(), *code]))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]
