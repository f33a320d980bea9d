"""Holds a node's `rebuild_by` against its SQL, and says so if it will make the node no faster."""

from typing import NamedTuple

from usagemart.transform.plan import Node
from usagemart.transform.rerun.catalog import Catalog
from usagemart.transform.rerun.contents import Contents
from usagemart.transform.sql.columns import Scans
from usagemart.transform.sql.reads import Reads


class Checked(NamedTuple):
    # The column by which the node can be rebuilt, and what each of its days needs.
    column: str | None = None
    scans: Scans = frozenset()
    warning: str | None = None


def check_declaration(node: Node, reads: Reads, catalog: Catalog, contents: Contents) -> Checked:
    if not node.rebuild_by:
        return Checked()
    if not reads.is_steady:
        why = "it reads the clock, a file or something else that no table shows"
        return Checked(warning=_warning(node, why))
    if not (column := catalog.date_column(node, node.rebuild_by)):
        return Checked(warning=_warning(node, "it has no date column of that name"))
    scans = catalog.scans(node, column)
    whole = [scan.table for scan in scans if not scan.column]
    # It is usual to need a small table whole, such as the teams.
    costly = whole if len(whole) == len(scans) else list(filter(contents.is_large, whole))
    names = ", ".join(sorted(costly)).replace('"', "")
    why = f"a day of it may depend on other days of {names}"
    return Checked(column, scans, _warning(node, why) if costly else None)


def _warning(node: Node, why: str) -> str:
    return (
        f"{node.title} declares rebuild_by {node.rebuild_by}, but {why}. "
        "So it is rebuilt whole, which is as right and slower."
    )
