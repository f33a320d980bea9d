"""The download of AWS's Cost Explorer: a row for each day or month, and a column for each group."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import accumulate

from usagemart.quoting import literal
from usagemart.sources.bills.format import constant
from usagemart.sources.bills.formats import charges
from usagemart.sources.bills.formats.charges import CHARGES, cell
from usagemart.sources.bills.reading.cells import Cells
from usagemart.sources.bills.reading.rearranging import Grid, grid_of
from usagemart.sources.bills.reading.sheets import Sheet
from usagemart.sources.bills.records import BadBill
from usagemart.sources.bills.sections import plain

# Cost Explorer shows US dollars, whatever the account pays in.
DOLLARS = "($)"
# What the first heading may say, and what the columns then are.
GROUPINGS = {
    "service|servicio|serviço|servizio|layanan|hizmet|サービス|서비스|服务|服務": "Service",
    "linkedaccount(name)?": "Account",
    "chargetype": "Charge type",
    "region|usagetype|instancetype|apioperation|availabilityzone": "Other",
}
CATEGORIES = {"tax": "Tax", "credit": "Credit", "refund": "Refund"}
HEADINGS = ["Date", "Group", "Cost", "Row's total", "Column's total"]
DIMENSIONS = ["Service", "Account", "Account name", "Category", "Frequency", "Tag", "Value"]

Rows = list[tuple[int, list[str]]]


def _has_its_shape(header: Collection[str]) -> bool:
    return any(heading.endswith(DOLLARS) for heading in header)


def _is_dated(row: Sequence[str]) -> bool:
    return bool(re.match(r"\s*\d+[-/.]\w|\w{3}-\d", row[0]))


def _grouping(grid: Grid) -> str | None:
    first = plain(grid.headings[0])
    return next((to for names, to in GROUPINGS.items() if re.fullmatch(names, first)), None)


def _is_cost_explorer(sheet: Sheet) -> bool:
    """In any language, the first row repeats the grouping, as `Service total` does, and adds up."""
    is_money = [heading.strip().endswith(DOLLARS) for heading in sheet.headings]
    first = next(filter(any, sheet.sample), None)
    if sheet.kind != "csv" or is_money[:2] != [False, True] or not first:
        return False
    grid = grid_of(sheet)
    has_total = any(re.fullmatch(r"totalcosts?\(\$\)", plain(name)) for name in grid.headings)
    if has_total and _grouping(grid) is not None:
        return True
    names = [plain(line[0]) for line in [*grid.above[-1:], grid.headings] if line and line[0]]
    is_repeated = any(name in plain(first[0]) and name != plain(first[0]) for name in names)
    *parts, total = [_number(first[n]) for n in range(len(first)) if is_money[n : n + 1] == [True]]
    return is_repeated and (has_total or abs(sum(parts) - total) < 0.01 * len(first))


def _number(cell: str) -> float:
    """Only for finding the layout. Amounts are read exactly, as any file's are."""
    try:
        return float(cell or 0)
    except ValueError:
        return math.nan


def _dimensions(grid: Grid, n: int) -> list[str]:
    name, grouping = grid.headings[n].removesuffix(DOLLARS).strip(), _grouping(grid)
    found = {}
    # The accounts' ids stand above their names.
    above = [cell for line in grid.above[-1:] for cell in line[n : n + 1]]
    if ids := [cell for cell in above if re.fullmatch(r"\d{1,12}", cell)]:
        found = {"Account": ids[0].zfill(12), "Account name": name}
    elif grouping == "Account" and (id := re.search(r"\b\d{12}\b", name)):
        found = {"Account": id[0], "Account name": name.replace(id[0], "").strip(" ()")}
    elif grouping == "Service":
        found = {"Service": name, "Frequency": "Recurring" if name.startswith("Support") else ""}
    elif grouping == "Charge type" and re.search(r"(?i)\b(recurring|support)\b", name):
        found = {"Frequency": "Recurring"}
    elif grouping is None and not re.match("(?i)no tag ?key", name):
        found = {"Tag": re.sub(r"(?i)^tag\W+", "", grid.headings[0]), "Value": name}
    if grouping in ("Service", "Charge type"):
        found["Category"] = CATEGORIES.get(name.lower(), "")
    return [found.get(dimension, "") for dimension in DIMENSIONS]


def _without_forecast(rows: Rows, total: int, accrued: str) -> Rows:
    """Nothing marks the forecast's rows, but those before them add up to the first line."""
    sums = accumulate(_number(row[total]) for _, row in rows)
    ends = (n for n, so_far in enumerate(sums, 1) if abs(so_far - _number(accrued)) < 1e-6)
    if not (end := next(ends, None)):
        raise BadBill("its forecast cannot be told from its cost. Download it for past days only")
    return rows[:end]


def _one_row_each(grid: Grid) -> Grid:
    *groups, total = (n for n, name in enumerate(grid.headings) if name.endswith(DOLLARS))
    dimensions = {n: _dimensions(grid, n) for n in groups} or {total: [""] * len(DIMENSIONS)}
    rows = [(line, grid.whole(line, row)) for line, row in grid.rows]
    has_totals = rows and not _is_dated(rows[0][1])
    totals = rows.pop(0)[1] if has_totals else [""] * len(grid.headings)
    if rows and plain(rows[-1][1][0]) == "forecasttotal":
        rows = _without_forecast(rows[:-1], total, totals[total])
    if not rows:
        raise BadBill(
            "it is from AWS's Cost Explorer, but has only the line of totals. "
            "Download it again with its days or months"
        )
    charged = (
        (line, [row[0], str(n), row[n] or "0", row[total], totals[n], *dimensions[n]])
        for line, row in rows
        # A day on which nothing cost anything is still known.
        for n in [n for n in dimensions if row[n]] or [min(dimensions)]
    )
    return Grid(grid.above, [*HEADINGS, *DIMENSIONS], charged)


def _team(cells: Cells) -> str:
    key = literal(cells.settings.get("team_tag") or "")
    return f"if(lower({cells.text('Tag')}) = lower({key}), {cells.text('Value')}, null)"


def _starts(cells: Cells) -> str:
    return cells.moment("Date", required=True)


def _ends(cells: Cells) -> str:
    """A month stands under its first day, or under the day on which the chosen range starts."""
    day = _starts(cells)
    month = f"date_trunc('month', {day})"
    is_monthly = (
        f"count(distinct {day}) over () = count(distinct {month}) over () "
        f"and max({day}) over () = max({month}) over () "
        f"and max({day}) over () != min({day}) over () + interval 1 day"
    )
    return f"if({is_monthly}, {month} + interval 1 month, {day}::date + interval 1 day)"


def _doubt(cells: Cells) -> str:
    day = _starts(cells)
    doubt = "its one date is the first of a month, so it is read as that whole month"
    return f"if(count(distinct {day}) over () = 1 and day({day}) = 1, '{doubt}', null)"


def _billed(cells: Cells) -> str:
    cause = "is the total of this row, but not the sum of its cells"
    among = f"partition by {cells.text('Date')}"
    return charges.adds_up(cells, cells.number("Cost"), cells.number(HEADINGS[3]), among, cause)


def _cost(cells: Cells) -> str:
    cause = "is the total of a column, but not the sum of its cells. Is the file cut off?"
    among = f"partition by {cells.text('Group')}"
    return charges.adds_up(cells, cells.number("Cost"), cells.number(HEADINGS[4]), among, cause)


COST_EXPLORER = replace(
    CHARGES,
    name="aws_cost_explorer",
    recognises=_has_its_shape,
    confirms=_is_cost_explorer,
    rearrange=_one_row_each,
    warning=_doubt,
    vendor=constant("aws"),
    currency=constant("USD"),
    starts=_starts,
    ends=_ends,
    columns=charges.columns(
        _cost,
        billed_cost=_billed,
        sub_account_id=cell("Account"),
        sub_account_name=cell("Account name"),
        service_name=cell("Service"),
        charge_category=cell("Category"),
        charge_frequency=cell("Frequency"),
        team=_team,
    ),
    identity=(),
)

# With no grouping its first heading is empty, and only these show which line has the headings.
UNGROUPED = replace(
    COST_EXPLORER,
    name="aws_cost_explorer_total",
    recognises=lambda header: set(header) == {"", "totalcosts($)"},
    confirms=None,
)
