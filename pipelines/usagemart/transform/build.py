"""Brings the marts up to date: by a whole dbt build, or by repeating the last one's SQL.

dbt takes longer to start and to compile than DuckDB takes to run the result. So it builds
whenever anything could make it compile other SQL, and whenever a repeat fails.
"""

from typing import Self

from duckdb import DuckDBPyConnection as Connection

from usagemart.listener import Listener
from usagemart.settings import Settings, environment_without_keys
from usagemart.transform.dbt import Dbt
from usagemart.transform.fingerprint import Fingerprint
from usagemart.transform.plan import Plan, drop_plan, is_as_built, save_plan, stored_plan
from usagemart.transform.project import dbt_project
from usagemart.transform.refresh import refresh
from usagemart.warehouse.database import working_file
from usagemart.warehouse.marts import Mart


class Builder:
    def __init__(self, settings: Settings, full_refresh: bool = False) -> None:
        self._settings, self._full_refresh = settings, full_refresh
        self._project = dbt_project(settings.root)
        self._fingerprint = Fingerprint(self._project, environment_without_keys())
        self._plan: Plan | None = None
        self._dbt: Dbt | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._dbt:
            self._dbt.stop()

    def warm_up(self, connection: Connection) -> None:
        """Start dbt now if it will be needed, so that it parses while the vendors are asked."""
        plan = None if self._full_refresh else stored_plan(connection)
        if plan and plan.project_fingerprint == self._fingerprint.of(plan.variables):
            self._plan = plan
        if not self._plan or self._plan.left_to_dbt:
            self._started_dbt()

    def build(self, listener: Listener) -> list[Mart]:
        """Build and test the models, and return the ones to publish."""
        with working_file(self._settings) as connection:
            plan = self._plan
            if not (
                plan
                and plan.nodes
                and is_as_built(connection, plan)
                and refresh(connection, plan, self._project, listener)
            ):
                plan = None
                drop_plan(connection)
        if plan is None:
            return self._build_all(listener).marts
        if plan.left_to_dbt:
            selection = ["--indirect-selection", "empty", "--select", *plan.left_to_dbt]
            self._started_dbt().build(listener, selection)
        return plan.marts

    def _build_all(self, listener: Listener) -> Plan:
        plan = self._started_dbt().build(listener, ["--full-refresh"] * self._full_refresh)
        plan.project_fingerprint = self._fingerprint.of(plan.variables)
        with working_file(self._settings) as connection:
            save_plan(connection, plan)
        return plan

    def _started_dbt(self) -> Dbt:
        self._dbt = self._dbt or Dbt(self._settings, self._project)
        return self._dbt
