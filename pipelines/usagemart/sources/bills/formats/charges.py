"""What the formats share that are not FOCUS, but land in its table."""

import re
from dataclasses import replace

from usagemart.sources.bills.format import NOTHING, Column, Format, Recognises, Sql, constant
from usagemart.sources.bills.formats.focus import COLUMNS, QUANTITY_SQL
from usagemart.sources.bills.reading.cells import Cells

CHARGES = Format(
    name="charges",
    table="charges",
    recognises=lambda header: False,
    columns=COLUMNS,
    total="effective_cost",
    billed="billed_cost",
    scope="sub_account_id",
)


def columns(cost: Sql, **others: Sql) -> list[Column]:
    """`cost` fills each column of money that is not named. The rest are NULL."""
    given = dict.fromkeys(["effective_cost", "billed_cost", "list_cost"], cost) | others
    if unknown := given.keys() - {column.name for column in COLUMNS}:
        raise ValueError(f"charges has no column {min(unknown)}")
    return [replace(column, sql=given.get(column.name, NOTHING)) for column in COLUMNS]


def cell(*headings: str) -> Sql:
    return lambda cells: cells.text(*headings)


def quantity(*headings: str) -> Sql:
    return lambda cells: cells.number(*headings, type=QUANTITY_SQL)


def next_midnight(starts: Sql) -> Sql:
    """The end of a row that the vendor gives for each day."""
    return lambda cells: f"{starts(cells)}::date + interval 1 day"


def listed_or(cells: Cells, cost: Sql, *headings: str) -> str:
    """The list cost. Vendors write 0 where they know none."""
    return f"coalesce(nullif({cells.number(*headings)}, 0), {cost(cells)})"


def team_in_columns(cells: Cells, prefix: str) -> str:
    """The team's tag, where each tag has a column whose heading starts with this pattern."""
    key = cells.settings.get("team_tag")
    tags = (re.fullmatch(f"(?i){prefix}(.+)", heading.strip()) for heading in cells.headings)
    # By position, since tags that differ in case alone each have a column.
    found = sorted(
        (tag[1] != key, n)
        for n, tag in enumerate(tags)
        if key and tag and _letters(tag[1]) == _letters(key)
    )
    values = [f"nullif(trim(c{n}::varchar), '')" for _, n in found]
    return f"coalesce({', '.join([*values, 'null'])})"


def _letters(key: str) -> str:
    """AWS's Parquet spells `CostCenter` as cost_center."""
    return re.sub(r"[\W_]", "", key.casefold())


def adds_up(cells: Cells, amount: str, total: str, among: str, cause: str) -> str:
    """Fail the file unless the rows in the window `among` give a total that it states."""
    rounding = f"0.005 * (count(*) over ({among}) + 1)"
    is_off = f"abs(sum({amount}) over ({among}) - {total}) > {rounding}"
    stated = f"rtrim(rtrim({total}::varchar, '0'), '.')"
    return f"case when {is_off} then {cells.bad(cause, stated)} else {amount} end"


def refused(name: str, vendor: str, recognises: Recognises, cause: str) -> Format:
    """A vendor's file that cannot be used. `cause` says what to export instead."""
    return replace(
        CHARGES, name=name, recognises=recognises, vendor=constant(vendor), refusal=constant(cause)
    )
