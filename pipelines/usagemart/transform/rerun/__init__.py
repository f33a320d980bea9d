"""Brings the models up to date and tests them, with the SQL that dbt compiled.

A node whose SQL and inputs are as they were is skipped. One that declares `rebuild_by` and reads a
large table is run for the periods whose inputs have changed, as far as its SQL bears that out. Any
other is run whole. Each node has a transaction of its own, so one can fail alone.
"""

import logging
from pathlib import Path
from uuid import uuid4

import duckdb
from duckdb import DuckDBPyConnection as Connection
from msgspec.structs import replace

from usagemart.errors import OUT_OF_MEMORY
from usagemart.interrupts import raise_if_interrupted
from usagemart.listener import Listener
from usagemart.transform import failed_rows
from usagemart.transform.dbt.fingerprint import programs
from usagemart.transform.failures import Failures
from usagemart.transform.plan import Node, Plan
from usagemart.transform.rerun.catalog import Catalog, Definition
from usagemart.transform.rerun.contents import Contents, first_date
from usagemart.transform.rerun.declarations import check_declaration
from usagemart.transform.rerun.materialize import (
    ModelFailed,
    define,
    drop_conflicting_relation,
    drop_foreign_keys,
    fill,
)
from usagemart.transform.rerun.states import NodeState, read_states, save_state
from usagemart.transform.sql.columns import Scan
from usagemart.transform.sql.reads import Reads
from usagemart.warehouse.database import transaction
from usagemart.warehouse.marts import Mart
from usagemart.warehouse.result import DISK_ERRORS
from usagemart.warehouse.versions import Change, Version, digest

log = logging.getLogger(__name__)


class Rerun:
    def __init__(
        self, connection: Connection, plan: Plan, failures: Failures, listener: Listener
    ) -> None:
        self._connection, self._failures, self._listener = connection, failures, listener
        self._nodes = [n for n in plan.nodes if not n.is_left_to_dbt and n.kind != "ephemeral"]
        # Else some of the many commits would each write the catalog and the changed blocks anew.
        connection.execute("set checkpoint_threshold = '200MB'")
        if self._nodes:
            drop_foreign_keys(connection)
        [(zone,)] = connection.execute("select current_setting('timezone')").fetchall()
        self._catalog = Catalog(connection, digest([zone, programs()]))
        self._states = read_states(connection, {n.id for n in self._nodes if n.kind != "seed"})
        self._contents = Contents(connection)

    def run(self, failed_tests: Path | None) -> dict[str, Mart]:
        """Return the marts with their versions. With no folder for them, no test's rows count."""
        marts = {}
        for node in self._nodes:
            if node.id in self._failures.skipped:
                continue
            try:
                if node.is_test:
                    self._test(node, failed_tests)
                elif node.kind != "seed":
                    self._build(node)
                if node.mart:
                    marts[node.id] = self._with_version(node, node.mart)
            except (duckdb.Error, ModelFailed) as error:
                raise_if_interrupted()
                # A file that the model reads can be missing, which is no fault of the disk.
                reads_files = not self._catalog.definition(node).reads.is_known
                is_missing = reads_files and isinstance(error, duckdb.IOException)
                if isinstance(error, DISK_ERRORS) and not is_missing:
                    raise
                cause = OUT_OF_MEMORY if isinstance(error, duckdb.OutOfMemoryException) else error
                self._failures.add(node, f"{node.title}: {cause}")
        return marts

    def _build(self, model: Node) -> None:
        connection, catalog = self._connection, self._catalog
        definition, old = catalog.definition(model), self._states.get(model.id)
        if not (old and old.key == definition.key and catalog.is_marked(model, definition.key)):
            old = None
        state = old or self._new_state(model, definition)
        # A view that is not published has no rows of its own to keep up to date.
        has_rows = model.kind == "table" or model.mart
        inputs = self._inputs(state, definition.reads) if has_rows else None
        if not old or inputs != old.inputs:
            change = _change(model, inputs, state)
            with transaction(connection):
                if not old:
                    drop_conflicting_relation(connection, model, catalog.kind_of(model.relation))
                    define(connection, model)
                if model.kind == "table":
                    state = self._filled(model, state, change)
                if not change:
                    catalog.mark(model, definition.key)
                state = replace(state, inputs=inputs)
                save_state(connection, model.id, state)
        self._states[model.id] = state
        if model.kind == "view":
            catalog.note_view(model, definition)
        else:
            self._contents.keep(model.relation, state.contents)

    def _filled(self, table: Node, state: NodeState, change: Change | None) -> NodeState:
        fill(self._connection, table, change)
        if not state.inputs:
            self._catalog.note_table(table)
        column = state.column or first_date(self._catalog.columns(table.relation))
        contents = self._contents.after_fill(table.relation, column, state.contents, change)
        return replace(state, contents=contents)

    def _test(self, test: Node, failed_tests: Path | None) -> None:
        connection, definition = self._connection, self._catalog.definition(test)
        state = self._states.get(test.id)
        if not state or state.key != definition.key:
            state = self._new_state(test, definition)
        inputs = self._inputs(state, definition.reads)
        if inputs == state.inputs:
            return
        # A test keeps the inputs with which it last passed, so no other period has a bad row.
        rows = test.rows(_change(test, inputs, state))
        [(count,)] = connection.execute(f"select count(*) {rows}").fetchall()
        if not count:
            with transaction(connection):
                save_state(connection, test.id, replace(state, inputs=inputs))
        elif failed_tests and test.kind == "test":
            shown = failed_rows.shown(connection, test, rows, failed_tests)
            self._failures.add(test, failed_rows.summary(test, count) + shown)
        else:
            self._listener.warn(f"dbt: {failed_rows.summary(test, count)}")

    def _new_state(self, node: Node, definition: Definition) -> NodeState:
        found = check_declaration(node, definition.reads, self._catalog, self._contents)
        if found.warning:
            self._listener.warn(found.warning)
        return NodeState(definition.key, found.column, found.scans)

    def _inputs(self, state: NodeState, reads: Reads) -> Version:
        if not reads.is_steady:
            return Version(uuid4().hex)
        if state.column and any(map(self._contents.is_large, reads.relations)):
            return self._contents.of_inputs(state.key, state.scans, state.column)
        return self._contents.of_inputs(state.key, map(Scan, reads.relations), None)

    def _with_version(self, node: Node, mart: Mart) -> Mart:
        """A view's rows are those of its inputs, so it need not be read to know its version."""
        state = self._states.get(node.id)
        if state and state.inputs and node.kind == "view":
            version, is_large = state.inputs, bool(state.inputs.column)
        else:
            version = self._contents.of(node.relation)
            is_large = self._contents.is_large(node.relation)
        base = digest([state.key if state else node.digest, mart, version.base])
        return replace(mart, version=replace(version, base=base), is_large=is_large)


def _change(node: Node, inputs: Version | None, state: NodeState) -> Change | None:
    change = inputs.since(state.inputs) if inputs else None
    if inputs:
        log.debug("%s: %s", node.name, f"{len(change.periods)} period(s)" if change else "whole")
    return change
