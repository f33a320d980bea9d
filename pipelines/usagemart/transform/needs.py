"""What a project must read for the stored data to count, and what a run does if it does not."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import Failure
from usagemart.inputs.files import FILES
from usagemart.quoting import quoted
from usagemart.sources import VENDORS
from usagemart.transform.graph import ancestors
from usagemart.transform.plan import Node
from usagemart.transform.sql.syntax import words

TABLES = """
    select schema_name, table_name from duckdb_tables()
    where ? in (schema_name, schema_name || '.' || table_name) and table_name not like '\\_dlt%'
        escape '\\'
"""


class Need(NamedTuple):
    what: str
    # A table, or a schema of which any table will do.
    source: str
    # The models that must be built from it. With none, any published one will do.
    models: tuple[str, ...] = ()
    # Rows that are misread unless this word is in the SQL of those models or their parents.
    where: str = "true"
    word: str | None = None


def _fee(kind: str, where: str, word: str) -> Need:
    what = f"{kind} in inputs/subscriptions.csv"
    return Need(what, "inputs.subscriptions", ("fct_cost",), where, word)


NEEDS = [
    *(Need(f"the data of {name}", f"raw_{name}", ("fct_cost", "fct_volume")) for name in VENDORS),
    Need("the bills in inputs/bills/", "raw_bills", ("fct_cost",)),
    *(Need(f"inputs/{file.name}.csv", f"inputs.{file.name}") for file in FILES),
    Need("the closed months", "meta.closed_months", ("rpt_chargeback",)),
    _fee("a fee with billed_on", "billed_on is not null", word="billed_on"),
    _fee("a quarterly fee", "period = 'quarterly'", word="quarterly"),
    _fee("a one-time fee", "period = 'once'", word="once"),
    Need(
        "a budget against chargeback in inputs/budgets.csv",
        "inputs.budgets",
        ("rpt_budgets",),
        "against = 'chargeback'",
        word="against",
    ),
]


def unmet_needs(nodes: list[Node], sources: Mapping[str, str]) -> list[str]:
    return [need.what for need in NEEDS if not _is_met(need, nodes, sources)]


def _is_met(need: Need, nodes: list[Node], sources: Mapping[str, str]) -> bool:
    public = [node.id for node in nodes if node.mart]
    # fct_coverage is built from every vendor's use, and passes on none of their figures.
    passing_on = [node for node in nodes if node.id.split(".")[2] != "fct_coverage"]
    ids = ancestors(passing_on, [n for n in public if n.split(".")[2] in need.models] or public)
    lineage = [node for node in passing_on if node.id in ids]
    relations = {sources[name] for name in ids & sources.keys()}
    relations.update(*(node.reads.relations for node in lineage))
    parts = need.source.split(".")
    is_read = any(
        relation.startswith(".".join(map(quoted, parts))) for relation in relations
    ) or any(set(parts) <= words(node.sql) for node in lineage if not node.is_compiled)
    if word := need.word:
        return not is_read or any(word in n.sql and word in words(n.sql) for n in lineage)
    return is_read


def check_needs(connection: Connection, unmet: Collection[str]) -> list[str]:
    """Return an error for each thing that the figures will lack, and raise if they'd be wrong."""
    short = [need for need in NEEDS if need.what in unmet and _has_rows(connection, need)]
    if misread := [need.what for need in short if need.word]:
        raise Failure(
            f"the dbt project would misread {' and '.join(misread)}, so nothing was published "
            "and the last good file stays. Run `usagemart upgrade`."
        )
    return [
        f"the dbt project does not read {need.what}, so the published figures leave it out. "
        "Run `usagemart upgrade`, or `usagemart init` if you have deleted its models."
        for need in short
    ]


def _has_rows(connection: Connection, need: Need) -> bool:
    return any(
        connection.execute(
            f"select 1 from {quoted(schema)}.{quoted(table)} where {need.where} limit 1"
        ).fetchall()
        for schema, table in connection.execute(TABLES, [need.source]).fetchall()
    )
