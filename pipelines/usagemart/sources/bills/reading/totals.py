"""Leaves out a file's blank rows, its repeated headings and its rows of totals."""

import re
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from duckdb import DuckDBPyConnection as Connection

from usagemart.quoting import literal
from usagemart.sources.bills.format import Format
from usagemart.sources.bills.reading.cells import Cells
from usagemart.sources.bills.reading.sheets import HEAD_BYTES, Sheet
from usagemart.sources.bills.records import BadBill
from usagemart.sources.bills.sections import Rules, Section, plain
from usagemart.spreadsheets import totals
from usagemart.spreadsheets.totals import Finding, Line

# In a longer file, only the columns that a section names are searched for what a total is of.
MOST_ROWS_COMPARED = 50_000
MOST_NAMED = 3
NAMES = ("product", "project", "project_name", "account_id", "category", "team", "currency")
DOUBTS = {
    Finding.ONLY_THE_LABEL: "its amount is not the sum of the other rows",
    Finding.ONLY_THE_SUM: "its amount is the sum of other rows",
}

# Rows with a label or no date stay apart. Those between two of them are summed.
LINES = """
    with numbered as (
        select *, row_number() over () as number from {source}
    ),
    marked as (
        select *, {day}::date as day, {amount} as amount, day is null or {has_label} as is_apart,
            count(*) filter (is_apart) over (order by number) as block
        from numbered
        where {is_filled}
    )
    select min(number), day, sum(amount), if(is_apart, {cells}, {compared}) as cells, count(*),
        any_value({digest}), bool_or({has_label})
    from marked
    group by is_apart, block, day, cells
    order by 1
"""


class Total(NamedTuple):
    line: Line
    finding: Finding
    digest: int


def is_data(
    connection: Connection,
    sheet: Sheet,
    settings: Section,
    rules: Rules,
    used: list[str],
    format: Format | None = None,
) -> str:
    """SQL that holds for a row of data. `used` are the columns that are read.

    With no format it is only a first look, which neither asks nor warns.
    """
    is_filled = f"({' or '.join(f'{cell} is not null' for cell in used)})"
    if sheet.kind == "csv" and len(used) > 1:
        same = (
            f"{c} is not distinct from {literal(sheet.headings[int(c[1:])])}" for c in used[-2:]
        )
        is_filled += f" and not ({' and '.join(same)})"
    cells = Cells(sheet, settings, rules, is_lenient=True)
    if "date" in settings:
        if not _has_any(connection, sheet, cells):
            return is_filled
        day, amount = cells.moment(settings["date"]), cells.number(settings["amount"])
    elif format and format.total and not format.rearrange and _has_added_total(sheet):
        [total] = (column for column in format.columns if column.name == format.total)
        day, amount = format.starts(cells), total.sql(cells)
    else:
        return is_filled
    find = partial(_find, connection, sheet, settings, day, amount, is_filled)
    found = sheet.remembered((day, amount, is_filled), find)
    # Whatever a vendor itself has dated is a charge.
    if not (found := [total for total in found if "date" in settings or not total.line.day]):
        return is_filled
    if format:
        _report(sheet, found)
    digests = ", ".join(sorted({f"{total.digest}::ubigint" for total in found}))
    return f"{is_filled} and {_digest(sheet)} not in ({digests})"


def _has_any(connection: Connection, sheet: Sheet, cells: Cells) -> bool:
    """Say in one pass whether any row has a label or no date. Most files need no more."""
    dates = [
        f"not regexp_matches(coalesce({c}, ''), '\\d')" for c in cells.raw(cells.settings["date"])
    ]
    is_apart = " or ".join([*dates, _has_label(sheet, cells.settings)])
    sql = f"select 1 from {sheet.source(True)} where {is_apart} limit 1"
    return sheet.remembered(sql, lambda: bool(connection.execute(sql).fetchall()))


def _has_added_total(sheet: Sheet) -> bool:
    """A vendor's own file has none, but someone may have put one at its end."""
    if sheet.kind != "csv" or len(sheet.head) > HEAD_BYTES // 2:
        return False
    last = sheet.head.rstrip().rpartition("\n")[2].replace('"', "").split(sheet.delimiter)
    return not any(re.search(r"\d[-/.]\d+[-/.]\d", cell) for cell in last)


def _texts(sheet: Sheet) -> list[str]:
    return [f"c{n}::varchar" for n in range(len(sheet.headings))]


def _digest(sheet: Sheet) -> str:
    """Rows are known by their cells, since numbering them would cost DuckDB its threads."""
    return f"md5_number_lower([{', '.join(_texts(sheet))}]::varchar)"


def _has_label(sheet: Sheet, settings: Section) -> str:
    tags = plain(settings.get("tags", "tags"))
    texts = [
        t for t, name in zip(_texts(sheet), sheet.headings, strict=True) if plain(name) != tags
    ]
    if "total_labels" not in settings:
        word = rf"(^|[^\pL\pN])({totals.WORD})([^\pL\pN]|$)|{totals.UNSPACED}"
        return f"regexp_matches(lower(concat_ws('  ', {', '.join(texts)})), {literal(word)})"
    patterns = (re.escape(label.lower()).replace(r"\*", ".*") for label in settings["total_labels"])
    pattern = literal("|".join(patterns) or "$.")
    fits = (f"regexp_full_match(lower(trim({text})), {pattern})" for text in texts)
    return f"coalesce({' or '.join(fits)}, false)"


def _find(
    connection: Connection, sheet: Sheet, settings: Section, day: str, amount: str, is_filled: str
) -> list[Total]:
    source, has_label = sheet.source(True), _has_label(sheet, settings)
    [(count,)] = connection.execute(f"select count(*) from {source}").fetchall()
    cells = [f"coalesce(trimmed({text}), '')" for text in _texts(sheet)]
    named = {plain(settings.get(key, "")) for key in NAMES}
    compared = [
        cell if count <= MOST_ROWS_COMPARED or plain(heading) in named else "''"
        for cell, heading in zip(cells, sheet.headings, strict=True)
    ]
    sql = LINES.format(
        source=source,
        day=day,
        amount=amount,
        has_label=has_label,
        is_filled=is_filled,
        cells=f"[{', '.join(cells)}]",
        compared=f"[{', '.join(compared)}]",
        digest=_digest(sheet),
    )
    rows = [(Line(*row[:5]), *row[5:]) for row in connection.execute(sql).fetchall()]
    if "total_labels" in settings:
        return [Total(line, Finding.TOTAL, digest) for line, digest, is_named in rows if is_named]
    # The words in a row's tags are no label.
    lines = [line if has_it or not line.day else _unlabelled(line) for line, _, has_it in rows]
    found = totals.find_totals(lines)
    return [Total(n, found[n.number], digest) for n, digest, _ in rows if n.number in found]


def _unlabelled(line: Line) -> Line:
    return replace(line, cells=["" if totals.has_word(cell) else cell for cell in line.cells])


def _report(sheet: Sheet, found: list[Total]) -> None:
    for line, finding, _ in found:
        if finding in DOUBTS:
            raise BadBill(
                f"{totals.label_of(line)[:60]!r} may be a total or a charge, since "
                f"{DOUBTS[finding]}. In its section, list the labels of totals, as in "
                'total_labels = ["* total"], or give total_labels = [] if it has none',
                sheet.where(line.number),
            )
    odd_first = sorted(found, key=lambda total: total.finding is Finding.TOTAL)
    shown = ", ".join(_shown(sheet, total) for total in odd_first[:MOST_NAMED])
    more = f" and {len(found) - MOST_NAMED} more" * (len(found) > MOST_NAMED)
    sheet.warnings.append(f"left out as a total: {shown}{more}")


def _shown(sheet: Sheet, total: Total) -> str:
    line = total.line
    label = f" {label[:60]!r}" if (label := totals.label_of(line)) else ""
    amount = f" of {line.amount.normalize():f}" if line.amount else ""
    odd = " (which is not the sum of the rows)" * (total.finding is Finding.OTHER_TOTAL)
    return f"{sheet.where(line.number)}{label}{amount}{odd}"
