"""A digest of all that decides which SQL dbt compiles a project into."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from importlib.metadata import version
from pathlib import Path

# What dbt itself writes into a project.
OUTPUTS = ("target", "logs")
PACKAGES = ("dbt-core", "dbt-duckdb", "duckdb")
# They say where and how the working file is opened, and change no SQL.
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
        self._files = hashlib.sha256(repr([version(name) for name in PACKAGES]).encode())
        for path in sorted(Path(__file__).parent.glob("*.py")):
            self._files.update(path.read_bytes())
        for path in sorted(_project_files(project)):
            content = path.read_bytes()
            self._files.update(repr((path.relative_to(project).parts, len(content))).encode())
            self._files.update(content)
            names = re.findall(rb"""env_var\(\s*['"](\w+)""", content)
            self._named |= {name.decode() for name in names}

    def of(self, variables: Iterable[str]) -> str:
        """Return the digest, with the values of these variables and of those that files name."""
        names = sorted({*variables, *self._named} - CONNECTION_VARIABLES)
        digest = self._files.copy()
        digest.update(repr([(name, self._environment.get(name)) for name in names]).encode())
        return digest.hexdigest()


def _project_files(project: Path) -> Iterator[Path]:
    for folder, folders, names in os.walk(project, followlinks=True):
        skipped = OUTPUTS if Path(folder) == project else ()
        folders[:] = [name for name in folders if name not in skipped and name[0] != "."]
        paths = (Path(folder, name) for name in names if name[0] != ".")
        yield from (path for path in paths if path.is_file())
