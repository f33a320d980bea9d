"""Brings the models up to date and tests them, with the SQL that dbt compiled.

A node whose inputs are as they were is skipped. One that reads a large table is run for the
periods whose inputs have changed, if DuckDB shows that it can be. Any other is run whole.
"""

import logging
from enum import Enum, auto
from uuid import uuid4

import duckdb
import msgspec
from duckdb import DuckDBPyConnection as Connection

from usagemart.listener import Listener
from usagemart.transform.contents import Contents
from usagemart.transform.materialize import Unfit, define, fill, make_way
from usagemart.transform.plan import Node, Plan, is_as_built, mark, save_plan
from usagemart.transform.reads import Reads, named_in, probed
from usagemart.warehouse.database import transaction
from usagemart.warehouse.marts import Mart
from usagemart.warehouse.result import DISK_ERRORS
from usagemart.warehouse.versions import Version, digest

log = logging.getLogger(__name__)


class State(msgspec.Struct):
    """What is known between two whole builds. It changes in one transaction with the tables."""

    build: str
    # By node: what it reads, and the version of that when it last ran.
    reads: dict[str, Reads]
    inputs: dict[str, Version] = {}
    # By relation, for the large ones.
    contents: dict[str, Version] = {}


class Start(Enum):
    """What the working file holds when a pass over the nodes begins."""

    # The last run's tables, of which only what has changed is filled.
    KEPT = auto()
    # Nothing that can be trusted, so every model is made anew.
    UNKNOWN = auto()
    # What dbt has just built and tested, whose versions are only noted.
    BUILT = auto()


def refresh(connection: Connection, plan: Plan, listener: Listener) -> list[Mart] | None:
    """Return the marts, with their versions. If that takes dbt, change nothing and return None."""
    if is_as_built(connection, plan):
        return _go_through(connection, plan, Start.KEPT, listener)
    return _go_through(connection, plan, Start.UNKNOWN, listener) if plan.is_complete else None


def note_build(connection: Connection, plan: Plan) -> list[Mart]:
    """Take all that dbt has just built as up to date. It has given the warnings itself."""
    return _go_through(connection, plan, Start.BUILT, Listener()) or plan.marts


def _go_through(
    connection: Connection, plan: Plan, start: Start, listener: Listener
) -> list[Mart] | None:
    if start is Start.KEPT:
        [(stored,)] = connection.execute("select state from meta.plan").fetchall()
        state = msgspec.msgpack.decode(stored, type=State)
    else:
        state = State(uuid4().hex, named_in(connection, plan))
    # A model sees the same zone as under dbt.
    connection.execute("reset global timezone")
    try:
        with transaction(connection):
            run = _Run(connection, plan, state, start)
            if start is Start.UNKNOWN:
                make_way(connection, plan)
            for node in plan.nodes:
                run.update(node)
            if start is not Start.KEPT:
                save_plan(connection, plan)
            marts = [run.with_version(mart) for mart in plan.marts]
            connection.execute("update meta.plan set state = ?", [msgspec.msgpack.encode(state)])
    except DISK_ERRORS:
        raise
    except (duckdb.Error, Unfit):
        log.debug("the refresh failed, so dbt builds everything", exc_info=True)
        return None
    finally:
        connection.execute("set global timezone = 'UTC'")
    for warning in run.warnings:
        listener.warn(f"dbt: {warning}")
    return marts


class _Run:
    def __init__(self, connection: Connection, plan: Plan, state: State, start: Start) -> None:
        self._connection, self._plan, self._state = connection, plan, state
        self._start = start
        self._contents = Contents(connection, state.contents)
        self._published = {mart.relation for mart in plan.marts}
        self._own = {node.relation for node in plan.relations}
        self.warnings: list[str] = []

    def update(self, node: Node) -> None:
        if self._start is Start.UNKNOWN:
            define(self._connection, node)
        if node.kind == "seed" or (node.kind == "view" and node.relation not in self._published):
            return
        state, reads = self._state, self._state.reads[node.title]
        if not reads.is_probed and any(map(self._contents.is_large, reads.tables)):
            reads = state.reads[node.title] = probed(self._connection, node, reads)
        inputs, old = self._contents.of_inputs(reads), state.inputs.get(node.title)
        if inputs == old:
            return
        state.inputs[node.title], change = inputs, inputs.since(old)
        log.debug("%s: %s", node.name, f"{len(change.periods)} period(s)" if change else "whole")
        if node.is_test:
            self._test(node, node.rows(change))
            return
        if node.kind == "table" and self._start is not Start.BUILT:
            fill(self._connection, node, change)
            mark(self._connection, self._plan, node)
        self._contents.note_fill(node.relation, change)

    def with_version(self, mart: Mart) -> Mart:
        if mart.relation not in self._own:
            return mart
        version = self._contents.of(mart.relation)
        base = digest([self._state.build, version.base])
        return msgspec.structs.replace(
            mart,
            version=Version(base, version.column, version.periods),
            is_large=self._contents.is_large(mart.relation),
        )

    def _test(self, test: Node, rows: str) -> None:
        if test.kind == "test" and self._start is Start.BUILT:
            return
        [(found,)] = self._connection.execute(f"select count(*) {rows}").fetchall()
        if found and test.kind == "test":
            raise Unfit(test.found(found))
        if found:
            # It is run whole until it passes, so that every load repeats the warning.
            del self._state.inputs[test.title]
            self.warnings.append(test.found(found))
