"""The order of a build: dbt loads the seeds, the run repeats the compiled SQL, dbt does the rest.

dbt takes longer to start and to run a node than DuckDB takes over the node's SQL. So it compiles
whenever anything could change that SQL, and builds only what a run cannot.
"""

import shutil
from collections.abc import Iterator
from contextlib import AbstractContextManager, chdir, contextmanager
from pathlib import Path
from typing import NamedTuple, Self

from duckdb import DuckDBPyConnection as Connection
from msgspec.structs import replace

from usagemart.listener import Listener
from usagemart.quoting import literal
from usagemart.settings import Settings
from usagemart.transform import failed_rows, upgrade
from usagemart.transform.dbt import Dbt
from usagemart.transform.dbt.messages import BuildRequest
from usagemart.transform.failures import BuildFailed, Failures, listed
from usagemart.transform.needs import check_needs
from usagemart.transform.plan import Node, Plan
from usagemart.transform.planner import Planner
from usagemart.transform.project import dbt_project
from usagemart.transform.rerun import Rerun, seeds
from usagemart.transform.rerun.states import forget_states
from usagemart.warehouse.database import working_file
from usagemart.warehouse.marts import Mart


class Trial(NamedTuple):
    errors: list[str]
    # The models that were left out.
    untried: int = 0


class Builder:
    def __init__(
        self, settings: Settings, full_refresh: bool = False, dbt: Dbt | None = None
    ) -> None:
        self._settings, self._full_refresh = settings, full_refresh
        self._project = dbt_project(settings.root)
        self._planner = Planner(settings, full_refresh, dbt)
        self._failed_tests = settings.folder.failed_tests
        self._plan: Plan

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._planner.close()

    def warm_up(self, connection: Connection) -> None:
        self._planner.warm_up(connection)

    def check_fit(self, connection: Connection, listener: Listener) -> list[str]:
        """Return an error for what the project would drop, and raise for what it would misread."""
        upgrade.refuse_if_unfinished(self._settings.root)
        if notice := upgrade.notice(self._settings.root):
            listener.warn(notice)
        self._plan = self._planner.plan(connection, listener)
        return check_needs(connection, self._plan.unmet)

    def build(self, listener: Listener) -> tuple[list[Mart], list[str]]:
        """Return the marts, and an error if some are stale. Raise if a shipped one would be."""
        plan, failures = self._plan, Failures(self._plan)
        shutil.rmtree(self._failed_tests, ignore_errors=True)
        failures.raise_if_fatal()
        marts = plan.marts | self._rerun(failures, listener, self._failed_tests)
        failures.raise_if_fatal()
        self._run_dbt(plan.left_to_dbt, failures, listener)
        for warning in plan.warnings:
            listener.warn(warning)
        for name in failures.causes.keys() & marts.keys():
            marts[name] = replace(marts[name], stale_because=f"{failures.causes[name]} failed")
        errors = [f"a part of the dbt project failed.{listed(failures.errors)}"]
        return list(marts.values()), errors if failures.errors else []

    def trial(self) -> Trial:
        """Build what can touch nothing but the working file. No test's rows fail it."""
        try:
            with working_file(self._settings) as connection:
                self.warm_up(connection)
                self._plan = self._planner.plan(connection, Listener())
            failures = Failures(self._plan)
            self._rerun(failures, Listener(), failed_tests=None)
        except BuildFailed as failure:
            return Trial(failure.errors)
        untried = [node for node in self._plan.left_to_dbt if not node.is_test]
        return Trial(failures.errors, len(untried))

    @contextmanager
    def built_file(self) -> Iterator[Connection]:
        """Open the working file as dbt has it: in its time zone, and with its files in reach."""
        with working_file(self._settings) as connection:
            zone = self._plan.time_zone
            connection.execute(
                f"set global timezone = {literal(zone)}" if zone else "reset global timezone"
            )
            connection.execute(f"set global file_search_path = {literal(self._project)}")
            yield connection

    def in_project(self) -> AbstractContextManager[None]:
        """DuckDB looks for a file in the current folder first, which for dbt is the project."""
        return chdir(self._project)

    def _rerun(
        self, failures: Failures, listener: Listener, failed_tests: Path | None
    ) -> dict[str, Mart]:
        loaded = [n for n in self._plan.nodes if n.kind == "seed" and not n.is_left_to_dbt]
        if loaded:
            with self.built_file() as connection:
                loaded = loaded if self._full_refresh else seeds.outdated(connection, loaded)
            self._run_dbt(loaded, failures, listener)
        with self.built_file() as connection, self.in_project():
            if loaded:
                seeds.note_loaded(connection, [n for n in loaded if n.id not in failures.skipped])
            if self._full_refresh:
                forget_states(connection)
            return Rerun(connection, self._plan, failures, listener).run(failed_tests)

    def _run_dbt(self, nodes: list[Node], failures: Failures, listener: Listener) -> None:
        if not (selectors := [node.selector for node in nodes if node.id not in failures.skipped]):
            return
        options = ["--full-refresh"] * self._full_refresh
        if failures.skipped or not self._plan.all_dbt_because:
            options += ["--indirect-selection", "empty", "--select", *selectors]
        result = self._planner.dbt().build(BuildRequest(options, {n.id: n.parents for n in nodes}))
        by_id = {node.id: node for node in self._plan.nodes}
        for problem in result.problems:
            node, message = by_id.get(problem.node or ""), problem.message
            if node and problem.rows is not None:
                message = failed_rows.summary(node, problem.rows)
            if problem.is_warning:
                listener.warn(f"dbt: {message}")
            elif node:
                failures.add(node, message + self._shown(node, problem.sql))
            else:
                failures.add_general(message)
        failures.raise_if_fatal()
        for node in nodes:
            if node.id not in result.ran | failures.skipped | failures.causes.keys():
                failures.add(node, f"{node.title} was not run by dbt.")
        failures.raise_if_fatal()

    def _shown(self, test: Node, sql: str | None) -> str:
        if not sql:
            return ""
        with self.built_file() as connection, self.in_project():
            return failed_rows.shown(connection, test, f"from (\n{sql}\n)", self._failed_tests)
