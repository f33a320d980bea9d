"""OpenRouter's activity, with a row for each request or for each day and model."""

from dataclasses import replace

from usagemart.sources.bills.format import Overlap, constant, having, text
from usagemart.sources.bills.formats import charges
from usagemart.sources.bills.formats.charges import CHARGES, cell
from usagemart.sources.bills.reading.cells import Cells


def _tokens(cells: Cells) -> str:
    """Cached and reasoning tokens are among these."""
    kinds = ("prompt", "completion")
    return " + ".join(charges.quantity(f"tokens_{n}", f"{n}_tokens")(cells) for n in kinds)


def _cost(cells: Cells) -> str:
    """The other cost_ columns are parts of it. The provider bills byok_usage_inference."""
    cause = "cost_total is empty. Download the file again, or put 0 there if the request was free"
    return f"coalesce({cells.number('cost_total')}, {cells.bad(cause)})"


def _day(cells: Cells) -> str:
    return cells.moment("date", required=True)


ACTIVITY = replace(
    CHARGES,
    name="openrouter_activity",
    recognises=having("generation_id", "created_at", "cost_total"),
    vendor=constant("openrouter"),
    currency=constant("USD"),
    starts=lambda cells: cells.moment("created_at", required=True),
    columns=charges.columns(
        _cost,
        sub_account_id=cell("api_key_name"),
        sub_account_name=cell("api_key_name"),
        service_name=constant("inference"),
        model=cell("model_permaslug"),
        unit=constant("Tokens"),
        quantity=_tokens,
    ),
    # A download is cut at any instant.
    by_instant=True,
    overlap=Overlap.REPLACE,
    identity=("generation_id",),
)

DAILY_ACTIVITY = replace(
    CHARGES,
    name="openrouter_daily_activity",
    recognises=having("date", "model_permaslug", "usage"),
    vendor=constant("openrouter"),
    currency=constant("USD"),
    starts=_day,
    ends=charges.next_midnight(_day),
    columns=charges.columns(
        lambda cells: cells.number("usage", required=True),
        sub_account_id=cell("workspace_id"),
        service_name=constant("inference"),
        model=cell("model_permaslug"),
        unit=constant("Tokens"),
        quantity=_tokens,
    ),
    overlap=Overlap.REPLACE,
    # A workspace holds keys, so it cannot be compared with the other download's projects.
    working_columns=[text("workspace", "workspace_id")],
    scope="workspace",
)
