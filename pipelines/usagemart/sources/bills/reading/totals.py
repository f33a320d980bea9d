"""Leaves out a file's blank rows, its repeated headings and its rows of totals."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from duckdb import DuckDBPyConnection as Connection

from usagemart.quoting import literal, toml
from usagemart.sources.bills.format import Format
from usagemart.sources.bills.reading.cells import Cells
from usagemart.sources.bills.reading.sheets import Sheet
from usagemart.sources.bills.records import BadBill
from usagemart.sources.bills.sections import Rules, Section, plain
from usagemart.spreadsheets import totals
from usagemart.spreadsheets.running_sums import Line
from usagemart.spreadsheets.totals import Finding, Found

# In a longer file, only the columns that a section names are searched for what a total is of.
MOST_ROWS_COMPARED = 50_000
MOST_NAMED = 3
MOST_LISTED = 8
NAMES = ("product", "project", "project_name", "account_id", "category", "team", "currency")
DOUBTS = {
    Finding.ONLY_THE_LABEL: "its amount is not the sum of the other rows",
    Finding.ONLY_THE_SUM: "its amount is the sum of other rows",
}

# Rows with a label or no date stay apart. Those between two of them are summed. A row with a
# bad date is left for the pass that names its line.
LINES = """
    with numbered as (
        select *, row_number() over () as number from {source}
    ),
    marked as (
        select *, {day}::date as day, {amount} as amount, day is null or {has_label} as is_apart,
            count(*) filter (is_apart) over (order by number) as block
        from numbered
        where {is_filled} and (day is not null or {has_label} or {is_undated})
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
    label: str
    digest: int


class Rows(NamedTuple):
    lines: list[Line]
    digests: dict[int, int]
    found: dict[int, Found]


def with_dates(connection: Connection, sheet: Sheet, settings: Section, rules: Rules) -> Sheet:
    """Date an invoice's tax as its last charge, if all are of one month and its total has both."""
    cells = Cells(sheet, settings, rules, is_lenient=True)
    if "date" not in settings or not sheet.is_small or not cells.raw(settings["date"]):
        return sheet
    if not _has_any(connection, sheet, _is_undated(cells)):
        return sheet
    day, amount = cells.moment(settings["date"]), cells.number(settings["amount"])
    lines, digests, found = _rows(
        connection, sheet, cells, day, amount, _is_filled(sheet, cells.used)
    )
    dated = {line.day: line for line in lines if line.day and line.number not in found}
    charges = totals.undated_charges(lines, found)
    if not charges or len({day.replace(day=1) for day in dated}) != 1:
        return sheet
    [column], last = cells.raw(settings["date"]), max(dated)
    # Its own text keeps a month a month.
    text = literal(dated[last].cells[int(column[1:])] or str(last))
    is_charge = _is_among(sheet, (digests[line.number] for line in charges))
    places = ", ".join(sheet.where(line.number) for line in charges[:MOST_NAMED])
    sheet.warnings.append(f"counted on {last}, with no date but as part of the total: {places}")
    return replace(sheet, replaced=f"if({is_charge}, {text}, {column}) as {column}")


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
    is_filled = _is_filled(sheet, used)
    cells = Cells(sheet, settings, rules, is_lenient=True)
    if "date" in settings:
        is_apart = f"{_is_undated(cells)} or {_has_label(sheet, settings)}"
        # Only a small file is searched for sums that have no label.
        if not sheet.is_small and not _has_any(connection, sheet, is_apart):
            return is_filled
        day, amount = cells.moment(settings["date"]), cells.number(settings["amount"])
    elif format and format.total and not format.rearrange and _has_added_total(sheet):
        [total] = (column for column in format.columns if column.name == format.total)
        day, amount = format.starts(cells), total.sql(cells)
    else:
        return is_filled
    lines, digests, by_number = _rows(connection, sheet, cells, day, amount, is_filled)
    found = [
        Total(n, *by_number[n.number], digests[n.number]) for n in lines if n.number in by_number
    ]
    # Whatever a vendor itself has dated is a charge.
    if not (found := [total for total in found if "date" in settings or not total.line.day]):
        return is_filled
    if format:
        _report(sheet, found)
    return f"{is_filled} and not {_is_among(sheet, (total.digest for total in found))}"


def _is_filled(sheet: Sheet, columns: Iterable[str]) -> str:
    used = sorted(columns)
    is_filled = f"({' or '.join(f'{cell} is not null' for cell in used)})"
    if sheet.kind == "csv" and len(used) > 1:
        same = (
            f"{c} is not distinct from {literal(sheet.headings[int(c[1:])])}" for c in used[-2:]
        )
        is_filled += f" and not ({' and '.join(same)})"
    return is_filled


def _is_undated(cells: Cells) -> str:
    columns = cells.raw(cells.settings["date"])
    return next((f"not regexp_matches(coalesce({c}, ''), '\\d')" for c in columns), "false")


def _has_any(connection: Connection, sheet: Sheet, condition: str) -> bool:
    sql = f"select 1 from {sheet.source(True)} where {condition} limit 1"
    return sheet.remembered(sql, lambda: bool(connection.execute(sql).fetchall()))


def _is_among(sheet: Sheet, digests: Iterable[int]) -> str:
    return f"({_digest(sheet)} in ({', '.join(f'{n}::ubigint' for n in sorted({*digests}))}))"


def _has_added_total(sheet: Sheet) -> bool:
    """A vendor's own file has none, but someone may have put one at its end."""
    if sheet.kind != "csv" or not sheet.is_small:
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


def _rows(
    connection: Connection, sheet: Sheet, cells: Cells, day: str, amount: str, is_filled: str
) -> Rows:
    # Only text shows whether a date is missing or bad.
    has_text = "date" in cells.settings and cells.raw(cells.settings["date"])
    asked = (day, amount, is_filled, _is_undated(cells) if has_text else "true")
    return sheet.remembered(asked, partial(_find, connection, sheet, cells.settings, *asked))


def _find(
    connection: Connection,
    sheet: Sheet,
    settings: Section,
    day: str,
    amount: str,
    is_filled: str,
    is_undated: str,
) -> Rows:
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
        is_undated=is_undated,
        cells=f"[{', '.join(cells)}]",
        compared=f"[{', '.join(compared)}]",
        digest=_digest(sheet),
    )
    rows = [(Line(*row[:5]), *row[5:]) for row in connection.execute(sql).fetchall()]
    # The words in a row's tags are no label.
    lines = [line if has_it or not line.day else _unlabelled(line) for line, _, has_it in rows]
    if "total_labels" in settings:
        found = {
            n.number: Found(Finding.TOTAL, totals.label_of(n)) for n, _, has_it in rows if has_it
        }
    else:
        found = totals.find_totals(lines)
    return Rows(lines, {line.number: digest for line, digest, _ in rows}, found)


def _unlabelled(line: Line) -> Line:
    return replace(line, cells=["" if totals.has_word(cell) else cell for cell in line.cells])


def _report(sheet: Sheet, found: list[Total]) -> None:
    for line, finding, label, _ in found:
        if finding in DOUBTS:
            labels = [*dict.fromkeys(toml(total.label[:60]) for total in found if total.label)]
            raise BadBill(
                f"{repr(label[:60]) if label else 'the row'} may be a total or a charge, since "
                f"{DOUBTS[finding]}. In its section, list the labels of totals, as in "
                f"total_labels = [{', '.join(labels[:MOST_LISTED]) or toml('* total')}], or give "
                "total_labels = [] if it has none",
                sheet.where(line.number),
            )
    odd_first = sorted(found, key=lambda total: total.finding is Finding.TOTAL)
    shown = ", ".join(_shown(sheet, total) for total in odd_first[:MOST_NAMED])
    more = f" and {len(found) - MOST_NAMED} more" * (len(found) > MOST_NAMED)
    sheet.warnings.append(f"left out as a total: {shown}{more}")


def _shown(sheet: Sheet, total: Total) -> str:
    line = total.line
    label = f" {total.label[:60]!r}" if total.label else ""
    amount = f" of {line.amount.normalize():f}" if line.amount else ""
    odd = " (which is not the sum of the rows)" * (total.finding is Finding.OTHER_TOTAL)
    return f"{sheet.where(line.number)}{label}{amount}{odd}"
