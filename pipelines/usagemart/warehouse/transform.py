"""Runs dbt once, in a process of its own, which frees the working file when it ends."""

import json
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from usagemart.errors import Failure
from usagemart.project import dbt_project
from usagemart.settings import Settings, environment_without_keys
from usagemart.warehouse.listener import Listener


@dataclass(frozen=True)
class Mart:
    """A table to publish, with its own description and those of its columns."""

    name: str
    description: str
    columns: Mapping[str, str]


class Dbt:
    """Starts dbt on entry, so that its slow start overlaps whatever comes before `build`."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._artifacts = settings.folder.state / "dbt"
        self._output = settings.folder.scratch / "dbt-output.txt"

    def __enter__(self) -> Self:
        project, folder = dbt_project(self._settings.root), self._settings.folder
        options = [
            *("--project-dir", project, "--profiles-dir", project, "--target", "warehouse"),
            *("--target-path", self._artifacts, "--log-path", self._artifacts),
            *("--log-level", "none", "--log-level-file", "info", "--log-file-max-bytes", "1000000"),
            *("--no-write-json", "--no-use-colors", "--no-send-anonymous-usage-stats"),
        ]
        # DBT_* settings meant for another project could select or skip models and tests here.
        environment = {
            name: value
            for name, value in environment_without_keys().items()
            if not name.startswith("DBT_") or name.startswith("DBT_ENV_")
        }
        environment["USAGEMART_WORKING_FILE"] = str(folder.working)
        environment["USAGEMART__MEMORY_LIMIT_MB"] = str(self._settings.memory_limit_mb)
        with self._output.open("wb") as output:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "usagemart.warehouse.dbt_process", *map(str, options)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=output,
                env=environment,
            )
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.communicate()

    def build(self, listener: Listener, skipped: Sequence[str]) -> list[Mart]:
        """Build and test all but the skipped nodes, and return the ones to publish."""
        assert self._process.stdin and self._process.stdout
        try:
            self._process.stdin.write(json.dumps(skipped).encode() + b"\n")
            self._process.stdin.flush()
        except BrokenPipeError:
            pass
        line = self._process.stdout.readline()
        code = self._process.wait()
        if not line:
            said = self._output.read_text(errors="replace").strip().splitlines()[-1:]
            raise Failure(
                f"dbt ended early (code {code}), so nothing was published. {''.join(said)}"
            )
        answer = json.loads(line)
        for warning in answer["warnings"]:
            listener.warn(f"dbt: {warning}")
        if answer["errors"]:
            causes = "\n".join(f"  {error}" for error in answer["errors"])
            raise Failure(
                f"dbt failed, so nothing was published and the last good file stays.\n{causes}\n"
                f"dbt's log is {self._artifacts / 'dbt.log'}"
            )
        return [Mart(**mart) for mart in answer["marts"]]
