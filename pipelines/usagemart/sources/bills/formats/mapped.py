"""Any other table, through settings that name its columns. It lands as FOCUS does."""

from dataclasses import replace

import pyarrow as pa

from usagemart.extract.currencies import CURRENCIES
from usagemart.sources.bills.format import Column, Format, constant
from usagemart.sources.bills.formats.focus import COLUMNS, LEGAL_FORM, QUANTITY, QUANTITY_SQL
from usagemart.sources.bills.reading.cells import Cells
from usagemart.sources.bills.records import NUMBER, BadBill
from usagemart.sources.bills.vendor_names import words

# Among a file's settings, where it holds whole months and has rows only on their first days.
MONTHLY = "has_monthly_rows"
OTHER_UNITS = {"cents", "pence", "micros", "nanos", "thousands", "millions"}
MOST_YEARS = 10


def _named(cells: Cells, *settings: str) -> list[str]:
    """Return the heading that the first of these settings gives, if any is set."""
    for setting in (setting for setting in settings if setting in cells.settings):
        if not cells.has(heading := cells.settings[setting]):
            raise BadBill(f"it has no column {heading!r}, which the setting `{setting}` names")
        return [heading]
    return []


def _text(name: str, *settings: str) -> Column:
    return Column(name, pa.string(), lambda cells: cells.text(*_named(cells, *settings)))


def _money(name: str, *settings: str) -> Column:
    def sql(cells: Cells) -> str:
        [heading] = _named(cells, *settings)
        if OTHER_UNITS & set(words(heading)):
            raise BadBill(f"the column {heading!r} is not in whole units of a currency. Convert it")
        return cells.number(heading, required=True)

    return Column(name, NUMBER, sql, is_summed=True)


def _vendor(cells: Cells) -> str:
    name = cells.text(*_named(cells, "vendor_column"), required=True)
    return f"regexp_replace(lower({name}), '{LEGAL_FORM}', '')"


def _ends(cells: Cells) -> str:
    """A row is for its day, unless its cell names a month or the settings say otherwise."""
    date = cells.settings["date"]
    starts = cells.moment(date)
    usual = f"{starts} + interval 1 month" if cells.settings.get(MONTHLY) else cells.month_end(date)
    for end in _named(cells, "end_date"):
        day = f"date_trunc('day', {cells.moment(end)})"
        # From 1 October to 1 November is one month, and not a month and a day.
        is_whole_months = f"{day} > {starts} and day({day}) = day({starts})"
        day_after = f"{day} + to_days(if({is_whole_months}, 0, 1))"
        ends = f"coalesce({cells.month_end(end)}, {day_after})"
        too_early = cells.bad(f"in {end} is before the row's date", cells.text(end))
        too_late = cells.bad(f"in {end} is over {MOST_YEARS} years after it", cells.text(end))
        return (
            f"case when {ends} <= {starts} then {too_early} "
            f"when {ends} > {starts} + interval {MOST_YEARS} year then {too_late} "
            f"else coalesce({ends}, {usual}) end"
        )
    return usual


def _currency(cells: Cells) -> str:
    is_code = cells.settings.get("currency", "").upper() in CURRENCIES
    return "null" if is_code else cells.text(*_named(cells, "currency"))


def _team(cells: Cells) -> str:
    tag = cells.tag(cells.settings.get("team_tag"), *_named(cells, "tags"))
    return f"coalesce({cells.text(*_named(cells, 'team'))}, {tag})"


_FILLED = {
    column.name: column
    for column in [
        _text("sub_account_id", "project", "project_name"),
        _text("sub_account_name", "project_name"),
        _text("service_name", "product"),
        _text("charge_category", "category"),
        Column("team", pa.string(), _team, is_varied=True),
        _text("model", "model"),
        _text("user", "user"),
        _text("unit", "unit"),
        Column(
            "quantity",
            QUANTITY,
            lambda cells: cells.number(*_named(cells, "quantity"), type=QUANTITY_SQL),
            is_summed=True,
        ),
        _money("billed_cost", "billed_amount", "amount"),
        _money("effective_cost", "amount"),
    ]
}

MAPPED = Format(
    name="mapped",
    table="charges",
    recognises=lambda header: False,
    columns=[_FILLED.get(c.name) or replace(c, sql=constant(None)) for c in COLUMNS],
    vendor=_vendor,
    account=lambda cells: cells.text(*_named(cells, "account_id")),
    currency=_currency,
    starts=lambda cells: cells.moment(cells.settings["date"], required=True),
    ends=_ends,
    total="effective_cost",
    billed="billed_cost",
    scope="sub_account_id",
)
