"""Cursor's downloads: usage events under each header that they have had, and billing items."""

from collections.abc import Collection
from dataclasses import replace

import pyarrow as pa

from usagemart.sources.bills.format import (
    Column,
    Format,
    Overlap,
    constant,
    having,
    having_any,
    number,
    text,
)
from usagemart.sources.bills.reading.cells import DECIMAL, Cells
from usagemart.sources.bills.records import NUMBER

AMOUNT = ("Cost", "Cost ($)", "Pricing Contracted")
KIND = ("Kind", "Usage Type")
USER = ("User", "User Email")
WORDS = ("Included", "Free", "-")


def _meter(name: str, key: str, *headings: str) -> Column:
    """An event has a column for each count. An item has them in JSON, in one of two spellings."""

    def sql(cells: Cells) -> str:
        spellings = [cells.tag(spelt, "Usage") for spelt in (key, key.replace("-", " "))]
        count = f"coalesce({', '.join(spellings)})"
        bad = cells.bad("in Usage is not a number", count)
        in_json = f"if({count} is null, null, coalesce(try_cast({count} as {DECIMAL}), {bad}))"
        return in_json if cells.has("Usage") else cells.number(*headings, words=WORDS)

    return Column(name, NUMBER, sql, is_summed=True)


def _word(cells: Cells) -> str:
    """What stands in place of an amount. It keeps rows with none out of the sums of others."""
    amount = cells.number(*AMOUNT, words=WORDS)
    return f"case when {amount} is null then coalesce(lower({cells.text(*AMOUNT)}), '') end"


def _billed(cells: Cells) -> str:
    is_unbilled = f"regexp_matches({cells.text(*KIND)}, '(?i)included|free|charge|api key')"
    return f"if({is_unbilled}, 0, {cells.number(*AMOUNT, words=WORDS)})"


def _address(cells: Cells) -> str:
    """A personal plan's files call everyone `You`."""
    return f"case when contains({cells.text(*USER)}, '@') then {cells.text(*USER)} end"


def _is_usage_events(header: Collection[str]) -> bool:
    return (
        having("Date", "Kind", "Model")(header)
        and having_any("Total Tokens", "Max Mode")(header)
        and having_any("Cost", "Cost ($)", "Requests")(header)
    )


USAGE_EVENTS = Format(
    name="cursor_usage_events",
    table="cursor_usage",
    recognises=_is_usage_events,
    vendor=constant("cursor"),
    currency=constant("USD"),
    starts=lambda cells: cells.moment("Date", "Event Time", required=True),
    columns=[
        text("user_name", *USER),
        Column("address", pa.string(), _address),
        text("principal_type", "Principal Type"),
        text("principal_id", "Principal ID"),
        text("model", "Model"),
        text("product", "Product"),
        text("charge_category", "Charge Category"),
        text("kind", *KIND),
        number("amount", *AMOUNT, words=WORDS),
        Column("amount_word", pa.string(), _word, is_varied=True),
        # Only for the total that a run prints. The models decide the cost.
        Column("billed", NUMBER, _billed, is_summed=True),
        _meter("requests", "requests", "Requests"),
        _meter("input_tokens", "prompt-text-tokens", "Input (w/o Cache Write)"),
        # Despite its heading, this is the cache writes alone.
        _meter("cache_write_tokens", "cache-write-text-tokens", "Input (w/ Cache Write)"),
        _meter("cache_read_tokens", "cached-prompt-text-tokens", "Cache Read"),
        _meter("output_tokens", "completion-text-tokens", "Output Tokens", "Output"),
        number("total_tokens", "Total Tokens", "Tokens", words=["-"]),
    ],
    total="amount",
    billed="billed",
    is_total_cost=False,
    # A download is cut at any instant, and a later one restates costs.
    by_instant=True,
    overlap=Overlap.REPLACE,
    scope="address",
    api_feeds=["usage_events"],
)

BILLING_ITEMS = replace(
    USAGE_EVENTS,
    name="cursor_billing_items",
    recognises=having("Billing Item ID", "Event Time", "Usage Type", "Pricing Contracted"),
    currency=lambda cells: f"coalesce({cells.text('Pricing Currency')}, 'USD')",
)
