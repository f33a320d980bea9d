"""A digest of all that decides which SQL dbt compiles a project into."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from pathlib import Path

from usagemart.transform.needs import NEEDS
from usagemart.transform.project import project_files

PACKAGES = ("dbt-core", "dbt-common", "dbt-adapters", "dbt-duckdb", "duckdb")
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
        self._files = hashlib.sha256(repr([NEEDS, *map(version, PACKAGES)]).encode())
        for path in sorted(Path(__file__).parent.glob("*.py")):
            self._files.update(path.read_bytes())
        for path in sorted(project_files(project)):
            if path.name.startswith(".") and path.name != ".dbtignore":
                continue
            content = path.read_bytes()
            self._files.update(repr((path.relative_to(project).parts, len(content))).encode())
            self._files.update(content)
            names = {
                name.decode() for name in re.findall(rb"""env_var\s*\(\s*['"](\w+)""", content)
            }
            self._named |= names - CONNECTION_VARIABLES if path.name == "profiles.yml" else names

    def of(self, variables: Iterable[str]) -> str:
        """Return the digest, with the values of these variables and of those that files name."""
        names = sorted({*variables, *self._named})
        digest = self._files.copy()
        digest.update(repr([(name, self._environment.get(name)) for name in names]).encode())
        return digest.hexdigest()
