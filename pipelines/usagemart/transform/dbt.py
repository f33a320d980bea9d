"""Runs dbt once, in a process of its own, which frees the working file when it ends."""

import json
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import msgspec

from usagemart.errors import Failure
from usagemart.listener import Listener
from usagemart.settings import Settings, environment_without_keys
from usagemart.transform.plan import Answer, Plan


class Dbt:
    """Starts dbt at once, so that its slow start overlaps whatever comes before `build`."""

    def __init__(self, settings: Settings, project: Path) -> None:
        folder = settings.folder
        self._artifacts = folder.state / "dbt"
        self._output = folder.scratch / "dbt-output.txt"
        self._drop_parse_from_elsewhere(project)
        options = [
            *("--project-dir", project, "--profiles-dir", project, "--target", "warehouse"),
            *("--target-path", self._artifacts, "--log-path", self._artifacts),
            *("--log-level", "none", "--log-level-file", "info", "--log-file-max-bytes", "1000000"),
            *("--no-write-json", "--no-use-colors", "--no-send-anonymous-usage-stats"),
        ]
        environment = environment_without_keys() | {
            "USAGEMART_WORKING_FILE": str(folder.working),
            "USAGEMART__MEMORY_LIMIT_MB": str(settings.memory_limit_mb),
        }
        with self._output.open("wb") as output:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.dbt_process", *map(str, options)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=output,
                cwd=project,
                env=environment,
            )

    def stop(self) -> None:
        self._process.kill()
        self._process.communicate()

    def build(self, listener: Listener, options: Sequence[str]) -> Plan:
        """Build and test, with these further options."""
        assert self._process.stdin and self._process.stdout
        with suppress(BrokenPipeError):
            self._process.stdin.write(json.dumps(options).encode() + b"\n")
            self._process.stdin.flush()
        line = self._process.stdout.readline()
        code = self._process.wait()
        if not line:
            said = self._output.read_text(errors="replace").strip().splitlines()[-1:]
            raise Failure(
                f"dbt ended early (code {code}), so nothing was published. {''.join(said)}"
            )
        answer = msgspec.json.decode(line, type=Answer)
        for warning in answer.warnings:
            listener.warn(f"dbt: {warning}")
        if answer.plan is None:
            causes = "\n".join(f"  {error}" for error in answer.errors)
            raise Failure(
                f"dbt failed, so nothing was published and the last good file stays.\n{causes}\n"
                f"dbt's log is {self._artifacts / 'dbt.log'}"
            )
        return answer.plan

    def _drop_parse_from_elsewhere(self, project: Path) -> None:
        """dbt's saved parse holds the paths of seeds, and it does not notice a move."""
        origin, here = self._artifacts / "parsed-from", bytes(project.resolve())
        if not origin.exists() or origin.read_bytes() != here:
            self._artifacts.mkdir(exist_ok=True)
            (self._artifacts / "partial_parse.msgpack").unlink(missing_ok=True)
            origin.write_bytes(here)
