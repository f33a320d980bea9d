"""Carries the stored rows of deleted agents, whose id Yappr sends as null, into a fresh day."""

from collections.abc import Sequence

from usagemart.extract.http import Row
from usagemart.extract.parts import Split, orphans


def with_deleted(fresh: Sequence[Row], stored: Sequence[Row]) -> list[Row]:
    """Return a day's fresh rows, with the ids and names of agents that were stored for it."""
    before = _split(stored)
    names = {_id(row): row["agent_name"] for row in before.parts}
    rows = [
        row | {"agent_name": row.get("agent_name") or names.get(_id(row))} if _id(row) else row
        for row in fresh
    ]
    kept = orphans(_split(rows), before, _id, {"total_amount_cents": 0, "count": 0})
    if not kept:
        return rows
    # The rows with no id hold the kept agents' charges, and would repeat them.
    return [row for row in rows if row["scope"] != "agent" or _id(row)] + kept


def _id(row: Row) -> str | None:
    return str(row["agent_id"]) if row["scope"] == "agent" and row.get("agent_id") else None


def _split(rows: Sequence[Row]) -> Split:
    voice = [row for row in rows if row["scope"] == "product" and row["product"] == "voice_call"]
    return Split(voice, [row for row in rows if _id(row)])
