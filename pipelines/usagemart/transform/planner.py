"""Gets the project's plan: the stored one while nothing has changed, or a new one from dbt."""

import os

from duckdb import DuckDBPyConnection as Connection

from usagemart.listener import Listener
from usagemart.settings import Settings
from usagemart.transform.dbt import Dbt, connection_variables
from usagemart.transform.dbt.fingerprint import Fingerprint
from usagemart.transform.dbt.messages import PlanRequest
from usagemart.transform.failures import BuildFailed
from usagemart.transform.graph import descendants
from usagemart.transform.plan import Plan, save_plan, stored_plan
from usagemart.transform.project import dbt_project, is_older
from usagemart.transform.shipped import is_shipped_mart

MOST_NAMED = 3


class Planner:
    def __init__(self, settings: Settings, full_refresh: bool, started: Dbt | None) -> None:
        self._settings, self._full_refresh, self._dbt = settings, full_refresh, started
        environment = os.environ | connection_variables(settings)
        self._fingerprint = Fingerprint(dbt_project(settings.root), environment)
        self._earlier: Plan | None = None
        self._is_compiling = self._is_parsing = False

    def dbt(self) -> Dbt:
        self._dbt = self._dbt or Dbt(self._settings)
        if not self._is_parsing:
            self._dbt.parse()
            self._is_parsing = True
        return self._dbt

    def close(self) -> None:
        if self._dbt:
            self._dbt.close()
        self._dbt, self._is_parsing = None, False

    def warm_up(self, connection: Connection) -> None:
        """Start dbt now if it will be needed, so that it parses while the vendors are asked."""
        plan = self._earlier = stored_plan(connection)
        is_current = plan and plan.fingerprint == self._fingerprint.of(plan.variables)
        if self._full_refresh or not (plan and is_current):
            self._is_compiling = True
            self.dbt().send(PlanRequest(plan, reuses_earlier=not self._full_refresh))
        elif plan.left_to_dbt:
            self.dbt()
        else:
            self.close()

    def plan(self, connection: Connection, listener: Listener) -> Plan:
        plan = self._new_plan(connection, listener) if self._is_compiling else self._earlier
        assert plan
        if plan.all_dbt_because:
            because = _some(plan.all_dbt_because)
            listener.note(f"dbt builds the whole project in every run, because of {because}.")
        elif left := plan.left_to_dbt:
            because = _some(
                [f"{n.path} ({n.needs_dbt_for})" for n in plan.nodes if n.needs_dbt_for]
            )
            listener.note(f"dbt runs {len(left)} node(s) in every run, because of {because}.")
        is_declared = any(node.rebuild_by and is_shipped_mart(node.id) for node in plan.nodes)
        if not is_declared and is_older(self._settings.root):
            listener.note(
                "Until the dbt project is upgraded, its tables are rebuilt whole and not by day, "
                "which is slower on a long history."
            )
        return plan

    def _new_plan(self, connection: Connection, listener: Listener) -> Plan:
        result, earlier = self.dbt().parse_result(), self._earlier
        if not (plan := result.plan):
            raise BuildFailed(result.errors)
        if not plan.left_to_dbt and all(node.kind != "seed" for node in plan.nodes):
            # Its memory is then free for the build.
            self.close()
        plan.fingerprint = self._fingerprint.of(plan.variables)
        save_plan(connection, plan)
        if earlier and (differing := plan.fingerprint.items() ^ earlier.fingerprint.items()):
            changed = _some(sorted({name for name, _ in differing}))
            listener.note(f"dbt read the project again, because of a change to {changed}.")
        if not self._full_refresh:
            _warn_of_old_rows(plan, earlier, listener)
        return plan


def _warn_of_old_rows(plan: Plan, earlier: Plan | None, listener: Listener) -> None:
    before = {(node.id, node.digest, node.sql) for node in earlier.nodes} if earlier else set()
    edited = [node.id for node in plan.nodes if (node.id, node.digest, node.sql) not in before]
    reached = descendants(plan.nodes, edited)
    for node in plan.nodes:
        if node.kind == "incremental" and node.id in reached:
            listener.warn(
                f"{node.title} is incremental, so no edit reaches the rows that it already has. "
                "`usagemart transform --full-refresh` makes them anew."
            )


def _some(names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    more = f" and {len(names) - MOST_NAMED} more" * (len(names) > MOST_NAMED)
    return ", ".join(names[:MOST_NAMED]) + more
