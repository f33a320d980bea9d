"""Brings the marts up to date: by running the SQL that dbt compiled, or by a whole dbt build.

dbt takes longer to start and to run a node than DuckDB takes over the node's SQL. So it compiles
whenever anything could change that SQL, and builds whatever a run cannot, or fails to.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

from duckdb import DuckDBPyConnection as Connection

from usagemart.listener import Listener
from usagemart.quoting import literal
from usagemart.settings import Settings
from usagemart.transform import upgrade
from usagemart.transform.dbt import Dbt, connection_variables
from usagemart.transform.fingerprint import Fingerprint
from usagemart.transform.needs import check_needs
from usagemart.transform.plan import Order, Plan, Survey, drop_plan, stored_plan
from usagemart.transform.project import dbt_project
from usagemart.transform.refresh import note_build, refresh
from usagemart.warehouse.database import working_file
from usagemart.warehouse.marts import Mart


class Builder:
    def __init__(self, settings: Settings, full_refresh: bool = False) -> None:
        self._settings, self._full_refresh = settings, full_refresh
        self._project = dbt_project(settings.root)
        self._fingerprint = Fingerprint(self._project, os.environ | connection_variables(settings))
        self._plan: Plan | None = None
        self._dbt: Dbt | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._dbt:
            self._dbt.close()

    def warm_up(self, connection: Connection) -> None:
        """Start dbt now if it will be needed, so that it parses while the vendors are asked."""
        plan = None if self._full_refresh else stored_plan(connection)
        if plan and plan.project_fingerprint == self._fingerprint.of(plan.variables):
            self._plan = plan
        if not self._plan or self._plan.left_to_dbt:
            compiles = not (self._plan or self._full_refresh)
            self._dbt = Dbt(self._settings, self._project, compiles)

    def check_fit(self, connection: Connection, listener: Listener) -> list[str]:
        """Return an error for what the project would drop, and raise for what it would misread."""
        upgrade.refuse_if_unfinished(self._settings.root)
        if notice := upgrade.notice(self._settings.root):
            listener.warn(notice)
        plan = self._plan
        unmet = plan.unmet if plan and plan.nodes else self._started_dbt().survey().unmet
        return check_needs(connection, unmet)

    def build(self, listener: Listener) -> list[Mart]:
        """Build and test the models, and return the ones to publish."""
        plan, marts = self._plan or self._compiled(), None
        with self.built_file() as connection:
            if plan and plan.nodes:
                marts = refresh(connection, plan, listener)
            if marts is None:
                drop_plan(connection)
        if plan is None or marts is None:
            plan, marts = self._build_all(listener)
        elif plan.left_to_dbt:
            selection = ["--indirect-selection", "empty", "--select", *plan.left_to_dbt]
            self._started_dbt().build(listener, Order(selection))
        for note in plan.unpublished:
            listener.warn(note)
        return marts

    @contextmanager
    def built_file(self) -> Iterator[Connection]:
        """Open the working file so that a view finds the files that it found under dbt."""
        with working_file(self._settings) as connection:
            connection.execute(f"set global file_search_path = {literal(self._project)}")
            yield connection

    def _compiled(self) -> Plan | None:
        """End a process that has compiled, so that its memory is free for the build."""
        dbt = self._started_dbt()
        survey = dbt.survey()
        if survey.has_compiled:
            dbt.close()
            self._dbt = None
        return self._signed(survey.plan, survey) if survey.plan else None

    def _build_all(self, listener: Listener) -> tuple[Plan, list[Mart]]:
        dbt, order = self._started_dbt(), Order(["--full-refresh"] * self._full_refresh)
        plan = self._signed(dbt.build(listener, order), dbt.survey())
        for model in [] if self._full_refresh else plan.incremental:
            listener.warn(
                f"{model} is incremental, so no edit reaches the rows that it already has. "
                "`usagemart transform --full-refresh` makes them anew."
            )
        with self.built_file() as connection:
            return plan, note_build(connection, plan)

    def _signed(self, plan: Plan, survey: Survey) -> Plan:
        plan.unmet, plan.project_fingerprint = survey.unmet, self._fingerprint.of(plan.variables)
        return plan

    def _started_dbt(self) -> Dbt:
        self._dbt = self._dbt or Dbt(self._settings, self._project)
        return self._dbt
