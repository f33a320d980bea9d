"""The downloads of Google Cloud's billing console: the report, and an invoice's cost table."""

import re
from collections.abc import Collection
from dataclasses import replace

from usagemart.quoting import literal
from usagemart.sources.bills.format import Sql, constant, having, having_any
from usagemart.sources.bills.formats import charges
from usagemart.sources.bills.formats.charges import CHARGES, cell
from usagemart.sources.bills.reading.cells import Cells
from usagemart.sources.bills.reading.rearranging import Grid
from usagemart.sources.bills.records import BadBill
from usagemart.sources.bills.sections import plain
from usagemart.spreadsheets.currencies import SIGNS

# The exact amount comes first. Each heading ends in the currency's sign.
AMOUNTS = ("unroundedsubtotal", "subtotal", "unroundedcost", "cost")
DATES = ("Usage start date", "Date", "Month")
OWN_HEADINGS = ("Service description", "Service ID", "SKU description", "SKU ID", "Project number")
# The labels of the rows at the end, which have no date.
TOTAL = re.compile("(?i)(filtered |invoice |grand )?total")
SUBTOTAL = re.compile("(?i)subtotal")
UNDATED_CHARGE = re.compile("(?i)(?P<tax>tax.*)|rounding error|.*adjustments?")
# What the lines above a cost table's headings say.
ABOVE = {
    "Account above": "billingaccountid",
    "Currency above": "currency",
    "Invoice date": "(invoice|statement)date",
    "Total amount due": "totalamountdue",
}


def _money_heading(headings: Collection[str], *names: str) -> str | None:
    found = (h for name in names for h in headings if re.fullmatch(rf"{name}\(.+\)", plain(h)))
    return next(found, None)


def _with_every_row_whole(grid: Grid) -> Grid:
    """Put the totals at the end, and the lines above, into columns of each row."""
    amount = grid.headings.index(_money_heading(grid.headings, *AMOUNTS) or "")
    dates = [n for n, name in enumerate(grid.headings) if plain(name) in map(plain, DATES)]
    said = {plain(line[0]): line[1] for line in grid.above if len(line) > 1}
    above = [
        next((value for label, value in said.items() if re.fullmatch(name, label)), "")
        for name in ABOVE.values()
    ]
    rows, total = [], ""
    for line, row in grid.rows:
        labels = [] if any(row[n] for n in dates if n < len(row)) else row[:amount]
        # These rows may stop after their amounts.
        row += [""] * (len(grid.headings) - len(row)) * (bool(labels) and len(row) > amount)
        row = grid.whole(line, row)
        if any(map(TOTAL.fullmatch, labels)):
            total = row[amount]
        elif not any(map(SUBTOTAL.fullmatch, labels)):
            found = next(filter(None, map(UNDATED_CHARGE.fullmatch, reversed(labels))), None)
            kind = "" if not found else "Tax" if found["tax"] else "Adjustment"
            # The label may stand in a column of numbers.
            cells = ["" if found and cell == found[0] else cell for cell in row]
            rows.append((line, [*cells, kind]))
    if not rows and re.search("[1-9]", above[-1]):
        raise BadBill("it has an amount due, but no rows. Is it cut off?")
    # Only the amounts show that a usage of 250,000 is in thousands.
    if any(re.search(r"\.(\d\d|\d{4,})$", row[amount]) for _, row in rows):
        for n in (n for n, name in enumerate(grid.headings) if plain(name) == "usageamount"):
            for _, row in rows:
                row[n] = row[n].replace(",", "")
    whole = ((line, [*row, total, *above]) for line, row in rows)
    return Grid(grid.above, [*grid.headings, "Undated", "Total", *ABOVE], whole)


def _amount(cells: Cells) -> str:
    return cells.number(_money_heading(cells.headings, *AMOUNTS) or "", required=True)


def _cost(cells: Cells) -> str:
    cause = "is the file's total, but not the sum of its rows"
    return charges.adds_up(cells, _amount(cells), cells.number("Total"), "", cause)


def _billed(cells: Cells) -> str:
    """The console leaves out the credits whose boxes are not ticked, and the totals follow."""
    amount, due = _amount(cells), cells.number("Total amount due")
    more, less = (
        cells.bad(f"is the amount due, but the rows give {cause}", cells.text("Total amount due"))
        for cause in (
            "more. Download it with all savings and credits shown",
            "less, and no row of totals follows them. It is cut off: download it again",
        )
    )
    excess, rounding = f"sum({amount}) over () - {due}", "(0.5 + 0.005 * count(*) over ())"
    return f"""case
        when {excess} > {rounding} then {more}
        when {excess} < -{rounding} and {cells.text("Total")} is null then {less}
        else {amount}
    end"""


def _filtered(cells: Cells) -> str:
    is_less = f"{cells.number('Total')} < {cells.number('Total amount due')} - 0.5"
    warning = "its total is less than its amount due, so it holds only a part of the invoice"
    return f"if({is_less}, {literal(warning)}, null)"


def _list_cost(cells: Cells) -> str:
    heading = _money_heading(cells.headings, "listcost")
    return charges.listed_or(cells, _amount, *filter(None, [heading]))


def _sign(cells: Cells) -> str:
    heading = _money_heading(cells.headings, *AMOUNTS) or ""
    return heading.rpartition("(")[2].strip(") ").upper()


def _currency(cells: Cells) -> str:
    """Google writes $ for every dollar, and bills nobody in yuan."""
    sign, given = _sign(cells), cells.settings.get("currency", "").upper()
    code = {"$": "USD", "¥": "JPY", "￥": "JPY"}.get(sign, sign)
    codes = SIGNS.get(sign, {code})
    if given and given not in codes:
        raise BadBill(f"its headings show {sign}, but the setting `currency` is {given}")
    code = given or (min(codes) if len(codes) == 1 else code if code in codes else "")
    return f"coalesce({cells.text('Currency above')}, {constant(code or None)(cells)})"


def _doubt(cells: Cells) -> str:
    if _sign(cells) != "$" or "currency" in cells.settings:
        return "null"
    doubt = (
        "it is read as USD, but Google writes $ for every dollar. If it is in another, "
        'give it a section with `files` and, say, `currency = "AUD"`'
    )
    return f"if({cells.text('Currency above')} is null, {literal(doubt)}, null)"


def _invoice_month(cells: Cells) -> str:
    """An invoice is dated on the last day of its month, or just after it."""
    return f"date_trunc('month', {cells.moment('Invoice date')} - interval 5 day)"


def _dated_end(cells: Cells) -> str:
    month = cells.month_end(next(filter(cells.has, DATES), DATES[0]))
    last_day = cells.moment("Usage end date", *DATES)
    return f"coalesce({month}, {last_day}::date + interval 1 day)"


def _starts(cells: Cells) -> str:
    """Tax and adjustments are for all of the file's time."""
    day, month = cells.moment(*DATES), _invoice_month(cells)
    is_undated = f"{cells.text('Undated')} is not null or {not any(map(cells.has, DATES))}"
    undated = f"if({is_undated}, greatest(min({day}) over (), {month}), null)"
    return f"coalesce({day}, {undated}, {cells.bad('the date is empty')})"


def _ends(cells: Cells) -> str:
    end = _dated_end(cells)
    latest = f"coalesce(max({end}) over (), {_invoice_month(cells)} + interval 1 month)"
    return f"coalesce({end}, {latest})"


def _category(cells: Cells) -> str:
    kind = cells.text("Undated", "Cost type")
    return f"""case
        when {kind} ilike 'tax%' then 'Tax'
        when {kind} ilike 'rounding%' or {kind} ilike '%adjustment%' then 'Adjustment'
        when {cells.text("Credit type")} is not null then 'Credit'
    end"""


def _is_charge(cells: Cells) -> str:
    return f"{cells.text('Undated')} is null or {_amount(cells)} != 0"


def _unless_dated(cause: str) -> Sql:
    return lambda cells: (
        "null"
        if any(map(cells.has, DATES))
        else f"if({cells.text('Invoice date')} is null, {literal(cause)}, null)"
    )


def _is_report(header: Collection[str]) -> bool:
    has_own = having_any(*OWN_HEADINGS)(header) or _money_heading(header, "othersavings")
    return bool(_money_heading(header, *AMOUNTS[: 2 if has_own else 1]))


def _is_cost_table(header: Collection[str]) -> bool:
    is_typed = having("Cost type")(header)
    has_amount = _money_heading(header, *AMOUNTS[2 : 4 if is_typed else 3])
    has_own = having_any(*OWN_HEADINGS, "Billing account ID")(header)
    return bool(has_amount) and has_own and not _is_report(header)


REPORT = replace(
    CHARGES,
    name="google_report",
    recognises=_is_report,
    rearrange=_with_every_row_whole,
    refusal=_unless_dated(
        "it is a report of Google Cloud's with no dates. "
        "Group the report by date or by month as well, and download it again"
    ),
    warning=_doubt,
    vendor=constant("google cloud"),
    account=cell("Billing account ID", "Account above"),
    currency=_currency,
    starts=_starts,
    ends=_ends,
    billing_period=_invoice_month,
    is_charge=_is_charge,
    columns=charges.columns(
        _cost,
        billed_cost=_billed,
        list_cost=_list_cost,
        billing_period_end=lambda cells: f"{_invoice_month(cells)} + interval 1 month",
        sub_account_id=cell("Project ID", "Project name"),
        sub_account_name=cell("Project name"),
        service_name=cell("Service description"),
        charge_category=_category,
        unit=cell("Usage unit"),
        quantity=charges.quantity("Usage amount"),
    ),
    identity=("SKU ID", "SKU description"),
)

COST_TABLE = replace(
    REPORT,
    name="google_cost_table",
    recognises=_is_cost_table,
    warning=lambda cells: f"nullif(concat_ws('; ', {_filtered(cells)}, {_doubt(cells)}), '')",
    refusal=_unless_dated(
        "it is a cost table of Google Cloud's with no dates. "
        "Show the columns Usage start date and Usage end date, and download it again"
    ),
)
