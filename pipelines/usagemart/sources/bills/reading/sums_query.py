"""Puts together the query that sums a file to its days, from what its format declares."""

from usagemart.quoting import literal
from usagemart.sources.bills.format import Format
from usagemart.sources.bills.reading import currency, totals
from usagemart.sources.bills.reading.cells import Cells
from usagemart.sources.bills.reading.sheets import Sheet
from usagemart.sources.bills.sections import Rules, Section

MOST_SUMMED_ROWS = 2_000_000
LARGEST_AMOUNT = 10**12
IN_THIS_CENTURY = ("{} between '2000-01-01' and '2099-12-31'", "is not from 2000 to 2099")

# Rows are grouped by their cells as they are, so that text is cleaned once a group.
SUMS = """
    with parsed as (
        select {cells} {varied} {summed} row_number, {starts} as starts, {ends} as ends,
            hash(1 {identity}) as checksum
        from (select *, {row_number} as row_number from {source})
        where {is_data}
    ),
    grouped as (
        select {cells} {varied_names} {checked_sums} {day}::date as day, {instant} as instant,
            if(ends > starts + interval 25 hour, (ends - interval 12 hour)::date, null) as last_day,
            min(starts) as first_at, max({end_at}) as end_at, count(*) as row_count,
            sum(hash(starts, checksum) >> 44) as checksum, min(row_number) as row_number
        from parsed
        group by all
    ),
    named as (select * exclude ({cells} row_number), {keys} from grouped)
    select {file_id} as file_id, {varied_names} {key_names} {sums} day, last_day,
        coalesce(regexp_replace(lower({scope}), '^/subscriptions/', ''), '') as scope,
        min(if(end_at is null, day::timestamp, first_at)) as first_at, max(end_at) as end_at,
        sum(row_count)::bigint as row_count, sum(checksum)::bigint as checksum
    from named
    group by {varied_names} {key_names} day, last_day, instant
    limit {limit}
"""


def sums_query(
    sheet: Sheet,
    format: Format,
    settings: Section,
    rules: Rules,
    file_id: str,
    is_lenient: bool,
    is_numbered: bool,
) -> str:
    """A lenient query passes over what it cannot read. A numbered one names a bad cell's row."""
    each, once = (Cells(sheet, settings, rules, is_lenient) for _ in range(2))
    columns = [*format.columns, *format.working_columns]
    keys = _shared_keys(format, once) | {
        c.name: c.sql(once) for c in columns if not (c.is_summed or c.is_varied)
    }
    varied = {c.name: c.sql(each) for c in columns if c.is_varied}
    summed = {c.name: c.sql(each) for c in columns if c.is_summed}
    starts = format.starts(each)
    ends = format.ends(each) if format.ends else "null::timestamp"
    is_instant = format.by_instant and not format.ends
    varied["sign"] = currency.sign(each)
    keys["currency"] = currency.code(once, format)
    checked = {name: f'"{name}"' for name in summed} | {
        name: each.checked(f'"{name}"', f"abs({{}}) < {LARGEST_AMOUNT}", "is too large")
        for name in (format.total, format.billed)
        if name
    }
    used = sorted(each.used | once.used)
    is_data = totals.is_data(sheet.connection, sheet, settings, rules, used, format)
    if format.is_charge:
        is_data += f" and ({format.is_charge(each)})"
    identity = [f"c{n}" for n in range(len(sheet.headings))]
    if format.identity is not None:
        identity = each.raw(*format.identity)
    return SUMS.format(
        source=sheet.source(is_lenient),
        row_number="row_number() over ()" if is_numbered else "0",
        is_data=is_data,
        cells="".join(f"{cell}, " for cell in sorted(once.used)),
        varied="".join(f'{sql} as "{name}", ' for name, sql in varied.items()),
        summed="".join(f'{sql} as "{name}", ' for name, sql in summed.items()),
        keys=", ".join(f'{sql} as "{name}"' for name, sql in keys.items()),
        varied_names="".join(f'"{name}", ' for name in varied),
        key_names="".join(f'"{name}", ' for name in keys),
        sums="".join(f'sum("{name}") as "{name}", ' for name in summed),
        checked_sums="".join(f'sum({sql}) as "{name}", ' for name, sql in checked.items()),
        starts=starts,
        day=each.checked("starts", *IN_THIS_CENTURY),
        end_at="starts + interval 1 microsecond" if is_instant else "ends",
        ends=ends,
        identity="".join(f", {cell}" for cell in identity),
        instant="starts" if format.by_instant else "null",
        scope=format.scope or "null",
        file_id=literal(file_id),
        limit=MOST_SUMMED_ROWS + 1,
    )


def _shared_keys(format: Format, cells: Cells) -> dict[str, str]:
    named = {k: literal(v) for k, v in cells.settings.items() if k in ("vendor", "account")}
    vendor = named.get("vendor") or format.vendor(cells)
    account = named.get("account") or format.account(cells)
    no_vendor = cells.bad("it names no provider. Give it one with the setting `vendor`")
    period = f"({format.billing_period(cells)})::date"
    return {
        "vendor": f"coalesce(lower({vendor}), {no_vendor})",
        "account": f"coalesce(lower({account}), 'default')",
        "billing_period": cells.checked(period, *IN_THIS_CENTURY),
    }
