"""Fills the tables that dbt made again and tests them, with the SQL that dbt compiled."""

import logging

import duckdb
from duckdb import DuckDBPyConnection as Connection

from usagemart.listener import Listener
from usagemart.transform.plan import Node, Plan, mark
from usagemart.warehouse.database import quoted, transaction
from usagemart.warehouse.result import DISK_ERRORS

log = logging.getLogger(__name__)


class _TestFailed(Exception):
    pass


def refresh(connection: Connection, plan: Plan, listener: Listener) -> bool:
    """Do all of it in one transaction. If anything fails, change nothing and return False."""
    # A model sees the same zone as under dbt.
    connection.execute("reset global timezone")
    warnings = []
    try:
        with transaction(connection):
            for node in plan.nodes:
                if node.kind == "table":
                    _fill(connection, plan, node)
                elif node.is_test and (rows := _count(connection, node)):
                    if node.kind == "test":
                        raise _TestFailed(node.found(rows))
                    warnings.append(node.found(rows))
    except DISK_ERRORS:
        raise
    except (duckdb.Error, _TestFailed):
        log.debug("the refresh failed, so dbt builds everything", exc_info=True)
        return False
    for warning in warnings:
        listener.warn(f"dbt: {warning}")
    return True


def _fill(connection: Connection, plan: Plan, node: Node) -> None:
    if node.contract:
        columns = ", ".join(map(quoted, node.contract))
        connection.execute(f"truncate {node.relation}")
        connection.execute(
            f"insert into {node.relation} by name select {columns} from (\n{node.sql}\n)"
        )
    else:
        connection.execute(f"create or replace table {node.relation} as (\n{node.sql}\n)")
        mark(connection, plan, node)


def _count(connection: Connection, test: Node) -> int:
    return int(connection.execute(f"select count(*) from (\n{test.sql}\n)").fetchall()[0][0])
