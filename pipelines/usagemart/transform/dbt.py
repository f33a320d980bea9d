"""Runs dbt once, in a process of its own, which frees the working file when it ends."""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import msgspec

from usagemart.errors import Failure
from usagemart.listener import Listener
from usagemart.settings import Settings, environment_without_keys
from usagemart.transform.plan import Answer, Order, Plan, Survey


def connection_variables(settings: Settings) -> dict[str, str]:
    return {
        "USAGEMART_WORKING_FILE": str(settings.folder.working),
        "USAGEMART__MEMORY_LIMIT_MB": str(settings.memory_limit_mb),
    }


class Dbt:
    """Starts dbt at once, so that its slow start overlaps whatever comes before `build`."""

    def __init__(self, settings: Settings, project: Path, compiles: bool = False) -> None:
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
        environment = environment_without_keys() | connection_variables(settings)
        withheld = json.dumps(sorted(os.environ.keys() - environment.keys()))
        module = f"{__package__}.dbt_process"
        self._survey: Survey | None = None
        with self._output.open("wb") as output:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", module, withheld, *map(str, [compiles, *options])],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=output,
                cwd=project,
                env=environment,
            )

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()

    def survey(self) -> Survey:
        """Wait until the project is parsed, and raise if it cannot be built."""
        self._survey = self._survey or msgspec.json.decode(self._line(), type=Survey)
        if self._survey.errors:
            raise self._failure(self._survey.errors)
        return self._survey

    def build(self, listener: Listener, order: Order) -> Plan:
        self.survey()
        answer = self._ask(order)
        for warning in answer.warnings:
            listener.warn(f"dbt: {warning}")
        if answer.plan is None:
            raise self._failure(answer.errors)
        return answer.plan

    def trial(self) -> Answer:
        survey = msgspec.json.decode(self._line(), type=Survey)
        return Answer(survey.errors) if survey.errors else self._ask(Order(is_trial=True))

    def _ask(self, order: Order) -> Answer:
        assert self._process.stdin
        with suppress(BrokenPipeError):
            self._process.stdin.write(msgspec.json.encode(order) + b"\n")
            self._process.stdin.flush()
        line = self._line()
        self._process.wait()
        return msgspec.json.decode(line, type=Answer)

    def _line(self) -> bytes:
        assert self._process.stdout
        if line := self._process.stdout.readline():
            return line
        code = self._process.wait()
        said = self._output.read_text(errors="replace").strip().splitlines()[-1:]
        raise Failure(f"dbt ended early (code {code}), so nothing was published. {''.join(said)}")

    def _failure(self, errors: Sequence[str]) -> Failure:
        causes = "\n".join(f"  {error}" for error in errors)
        return Failure(
            f"dbt failed, so nothing was published and the last good file stays.\n{causes}\n"
            f"dbt's log is {self._artifacts / 'dbt.log'}"
        )

    def _drop_parse_from_elsewhere(self, project: Path) -> None:
        """dbt's saved parse holds the paths of seeds, and it does not notice a move."""
        origin, here = self._artifacts / "parsed-from", bytes(project.resolve())
        if not origin.exists() or origin.read_bytes() != here:
            self._artifacts.mkdir(exist_ok=True)
            (self._artifacts / "partial_parse.msgpack").unlink(missing_ok=True)
            origin.write_bytes(here)
