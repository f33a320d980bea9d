"""Tells whether a seed's table still is as dbt loaded it from today's file."""

from duckdb import DuckDBPyConnection as Connection

from usagemart.transform.plan import Node
from usagemart.transform.rerun.catalog import Catalog
from usagemart.warehouse.versions import checksums, digest


def outdated(connection: Connection, seeds: list[Node]) -> list[Node]:
    catalog = Catalog(connection, "")
    return [
        seed
        for seed in seeds
        if catalog.kind_of(seed.relation) != "table"
        or not catalog.is_marked(seed, _key(connection, seed))
    ]


def note_loaded(connection: Connection, seeds: list[Node]) -> None:
    catalog = Catalog(connection, "")
    for seed in seeds:
        catalog.mark(seed, _key(connection, seed))


def _key(connection: Connection, seed: Node) -> str:
    """Plain dbt refills a seed in place, which leaves its mark, so its rows count too."""
    return digest([seed.digest, checksums(connection, seed.relation, None).base])
