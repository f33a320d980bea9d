"""Runs dbt in a process of its own, which cannot keep the working file locked once it has ended."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from tempfile import TemporaryFile

import msgspec

from usagemart.errors import Failure
from usagemart.settings import Settings, environment_without_keys
from usagemart.transform.dbt.messages import BuildRequest, BuildResult, ParseResult, PlanRequest
from usagemart.transform.project import dbt_project, project_files


def connection_variables(settings: Settings) -> dict[str, str]:
    return {
        "USAGEMART_WORKING_FILE": str(settings.folder.working),
        "USAGEMART__MEMORY_LIMIT_MB": str(settings.memory_limit_mb),
    }


class Dbt:
    """Starts dbt at once, so that its slow start overlaps whatever comes before an answer.

    Until `parse`, the process only imports, so the caller need not yet hold the data folder.
    """

    def __init__(self, settings: Settings) -> None:
        self._project = dbt_project(settings.root)
        self._artifacts = settings.folder.state / "dbt"
        self._output = TemporaryFile()  # noqa: SIM115
        options = [
            *("--project-dir", self._project, "--profiles-dir", self._project),
            *("--target", "warehouse"),
            *("--target-path", self._artifacts, "--log-path", self._artifacts),
            *("--log-level", "none", "--log-level-file", "info", "--log-file-max-bytes", "1000000"),
            *("--no-write-json", "--no-use-colors", "--no-send-anonymous-usage-stats"),
        ]
        environment = environment_without_keys() | connection_variables(settings)
        withheld = json.dumps(sorted(os.environ.keys() - environment.keys()))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.process", withheld, *map(str, options)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output,
            cwd=self._project,
            env=environment,
        )

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()
        self._output.close()

    def parse(self) -> None:
        self._drop_parse_from_elsewhere()
        self._write(b"")

    def send(self, request: PlanRequest | BuildRequest) -> None:
        self._write(msgspec.json.encode(request))

    def parse_result(self) -> ParseResult:
        return msgspec.json.decode(self._line(), type=ParseResult)

    def build(self, request: BuildRequest) -> BuildResult:
        """The caller must not have the working file open."""
        self.send(request)
        return msgspec.json.decode(self._line(), type=BuildResult)

    def _write(self, line: bytes) -> None:
        assert self._process.stdin
        with suppress(BrokenPipeError):
            self._process.stdin.write(line + b"\n")
            self._process.stdin.flush()

    def _line(self) -> bytes:
        assert self._process.stdout
        if line := self._process.stdout.readline():
            return line
        code = self._process.wait()
        self._output.seek(0)
        lines = self._output.read().decode(errors="replace").strip().splitlines()
        # Python's resource tracker has the last word after a crash, and says nothing of its cause.
        said = [line for line in lines if "resource_tracker" not in line][-1:]
        raise Failure(f"dbt ended early (code {code}), so nothing was published. {''.join(said)}")

    def _drop_parse_from_elsewhere(self) -> None:
        """dbt's saved parse holds the paths of seeds, and it does not notice a move."""
        origin, here = self._artifacts / "parsed-from", bytes(self._project.resolve())
        if not origin.exists() or origin.read_bytes() != here:
            self._artifacts.mkdir(exist_ok=True)
            (self._artifacts / "partial_parse.msgpack").unlink(missing_ok=True)
            origin.write_bytes(here)


def head_start(settings: Settings) -> Dbt | None:
    """Start dbt if a file is newer than the last run. If that misleads, it only costs time."""
    with suppress(OSError):
        last_run = settings.folder.status.stat().st_mtime
        if all(f.stat().st_mtime < last_run for f in project_files(dbt_project(settings.root))):
            return None
    return Dbt(settings)
