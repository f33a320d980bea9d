"""The downloads of OpenAI's usage page. They repeat its API."""

from collections.abc import Collection
from dataclasses import replace

from usagemart.sources.bills.format import Format, Overlap, constant, having, having_any, text
from usagemart.sources.bills.formats import charges
from usagemart.sources.bills.formats.charges import CHARGES, cell
from usagemart.sources.bills.reading.cells import Cells
from usagemart.sources.bills.reading.sheets import Sheet
from usagemart.sources.bills.sections import plain

TIMES = ("start_time", "end_time", "start_time_iso", "end_time_iso")


def _is_idle(cells: Cells) -> str:
    """A day with no cost is a row with times only."""
    return f"{cells.text('amount_value', 'amount_currency', 'line_item')} is null"


def _starts(cells: Cells) -> str:
    return cells.moment("start_time_iso", "start_time", required=True, epoch=True)


def _unit(cells: Cells) -> str:
    """As stg_openai__cost spells it."""
    unit = cells.text("quantity_unit")
    return f"if({unit} = 'tokens', 'Tokens', {unit})"


COST = replace(
    CHARGES,
    name="openai_cost",
    recognises=lambda header: (
        having("amount_value", "amount_currency")(header) and having_any(*TIMES)(header)
    ),
    vendor=constant("openai"),
    currency=lambda cells: f"if({_is_idle(cells)}, 'USD', {cells.text('amount_currency')})",
    starts=_starts,
    ends=lambda cells: cells.moment("end_time_iso", "end_time", epoch=True),
    # A download of this month has such rows for the days to come.
    is_charge=lambda cells: f"not ({_is_idle(cells)} and {_starts(cells)} > now()::timestamp)",
    columns=charges.columns(
        lambda cells: f"if({_is_idle(cells)}, 0, {cells.number('amount_value', required=True)})",
        sub_account_id=cell("project_id"),
        sub_account_name=cell("project_name"),
        service_name=cell("line_item"),
        model=lambda cells: f"nullif(regexp_extract({cells.text('line_item')}, '(.+), ', 1), '')",
        user=cell("user_email"),
        unit=_unit,
        quantity=charges.quantity("quantity"),
    ),
    overlap=Overlap.REPLACE,
    api_feeds=["costs"],
)


def _names_only_organizations(sheet: Sheet) -> bool:
    rows = (zip(map(plain, sheet.headings), row, strict=False) for row in sheet.sample)
    filled = {heading for row in rows for heading, value in row if value.strip()}
    return "organization_id" in filled and "project_id" not in filled


# A project's id tells organizations apart too. This is a format of its own so that an organization
# is never taken for one more project, beside a download that names its projects.
ORGANIZATION_COST = replace(
    COST,
    name="openai_organization_cost",
    confirms=_names_only_organizations,
    working_columns=[text("organization", "organization_id")],
    scope="organization",
)


def _is_activity(header: Collection[str]) -> bool:
    """With no use at all, a download has only its times."""
    counts = having_any("num_model_requests", "num_requests", "num_sessions", "usage_bytes")
    return having(*TIMES)(header) and (counts(header) or len(header) == len(TIMES))


ACTIVITY = Format(name="openai_activity", table=None, recognises=_is_activity)
