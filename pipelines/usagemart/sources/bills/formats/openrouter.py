"""OpenRouter's activity, which has a row for each request."""

from dataclasses import replace

from usagemart.sources.bills.format import Overlap, constant, having
from usagemart.sources.bills.formats import charges
from usagemart.sources.bills.formats.charges import CHARGES, cell
from usagemart.sources.bills.reading.cells import Cells


def _tokens(cells: Cells) -> str:
    """Cached and reasoning tokens are among these."""
    prompt, completion = (charges.quantity(f"tokens_{n}")(cells) for n in ("prompt", "completion"))
    return f"{prompt} + {completion}"


ACTIVITY = replace(
    CHARGES,
    name="openrouter_activity",
    recognises=having("generation_id", "created_at", "cost_total"),
    vendor=constant("openrouter"),
    currency=constant("USD"),
    starts=lambda cells: cells.moment("created_at", required=True),
    columns=charges.columns(
        # The other cost_ columns are parts of it. The provider bills byok_usage_inference.
        lambda cells: cells.number("cost_total", required=True),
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
