"""The downloads of the Claude Console. They repeat Anthropic's API."""

from dataclasses import replace

from usagemart.sources.bills.format import Format, Overlap, Sql, constant, having, having_any
from usagemart.sources.bills.formats import charges
from usagemart.sources.bills.formats.charges import CHARGES
from usagemart.sources.bills.reading.cells import Cells


def _cell(heading: str) -> Sql:
    return lambda cells: f"nullif({cells.text(heading)}, '--')"


def _starts(cells: Cells) -> str:
    return cells.moment("usage_date_utc", required=True)


def _cost(cells: Cells) -> str:
    return cells.number("cost_usd", required=True)


def _product(cells: Cells) -> str:
    """As the API spells it."""
    kind = _cell("cost_type")(cells)
    return f"if({kind} = 'token', 'tokens', {kind})"


COST = replace(
    CHARGES,
    name="anthropic_cost",
    recognises=lambda header: (
        having("usage_date_utc", "cost_usd")(header)
        and having_any("workspace", "token_type")(header)
    ),
    vendor=constant("anthropic"),
    currency=constant("USD"),
    starts=_starts,
    ends=charges.next_midnight(_starts),
    columns=charges.columns(
        _cost,
        list_cost=lambda c: f"coalesce({c.number('list_price_usd', words=['--'])}, {_cost(c)})",
        sub_account_id=_cell("workspace"),
        sub_account_name=_cell("workspace"),
        service_name=_product,
        model=_cell("model"),
    ),
    overlap=Overlap.REPLACE,
    api_feeds=["cost_report"],
)

TOKENS = Format(
    name="anthropic_tokens",
    table=None,
    recognises=having("usage_date_utc", "model_version", "usage_output_tokens"),
)
