"""Chooses how a file is read: by a known format, by one of the user's sections, or not at all."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import duckdb
from duckdb import DuckDBPyConnection as Connection

from usagemart.sources.bills.format import Format
from usagemart.sources.bills.formats import BEFORE_SECTIONS, recognise
from usagemart.sources.bills.formats.mapped import MAPPED, MONTHLY
from usagemart.sources.bills.reading import doubts
from usagemart.sources.bills.reading.cells import Cells
from usagemart.sources.bills.reading.sheets import Sheet
from usagemart.sources.bills.records import BadBill
from usagemart.sources.bills.sections import Rules, Section, named_columns, plain
from usagemart.sources.bills.vendor_names import all_names, known_as, resembles

MOST_VENDORS = 1000


class OtherVendor(BadBill):
    """A section fits a file's headings, and the file shows that it is someone else's."""


@dataclass(frozen=True)
class Choice:
    format: Format | None
    settings: Section
    section: str | None = None
    warning: str | None = None


def is_header(rules: Rules, path: str, headings: Sequence[str]) -> bool:
    return bool(recognise(headings) or rules.fitting(path, headings))


def depends_on(rules: Rules, path: str) -> object:
    """Return all but a file's bytes that the choice for it rests on."""
    near = rules.near(path)
    layouts = [name for name, section in near.items() if "date" in section]
    if not layouts:
        return near
    vendors = sorted(section.get("vendor", name) for name, section in rules.sections.items())
    by_path = [_doubt_by_path(rules, path, name) for name in layouts]
    return near, vendors, sorted(rules.api_vendors), by_path


def choose(connection: Connection, sheet: Sheet, path: str, rules: Rules) -> Choice:
    known, fitting = recognise(sheet.headings), rules.fitting(path, sheet.headings)
    header = set(map(plain, sheet.headings))
    whole = {
        name: section
        for name, section in fitting.items()
        if header.issuperset(map(plain, named_columns(section).values()))
    }
    if known and known.name in BEFORE_SECTIONS:
        vendor = _vendor_of(known, sheet, rules)
        whole = {
            name: section
            for name, section in whole.items()
            if doubts.picks_files(section)
            or ("files" in section and _is_for(rules.settings(path, name), vendor))
        }
    # A section that lacks a column still fits an unknown file, so that the error names the column.
    name = _narrowest(whole if known else whole or fitting, rules, path)
    settings = rules.settings(path, name)
    if not name:
        return Choice(known, settings)
    warning = None
    if known:
        warning = _check_known(known, sheet, rules, name, settings)
    elif "vendor" in settings:
        _check_vendor(connection, sheet, path, rules, name)
    if settings.get("whole_months") and _has_only_first_days(connection, sheet, settings, rules):
        settings[MONTHLY] = True
    return Choice(MAPPED, settings, name, warning)


def values_in(connection: Connection, sheet: Sheet, heading: str, date: str) -> list[str]:
    """Return a column's different texts, on the rows that have a date."""
    cells = Cells(sheet, {}, Rules(), is_lenient=True)
    rows = connection.execute(
        f"select distinct {cells.text(heading)} as value from {sheet.source(True)} "
        f"where value is not null and regexp_matches({cells.text(date)}, '\\d') "
        f"order by value limit {MOST_VENDORS}"
    ).fetchall()
    return [value for (value,) in rows]


def _narrowest(sections: Mapping[str, Section], rules: Rules, path: str) -> str | None:
    """Sections that say the same are one."""
    longest = max((len(section.get("files", "")) for section in sections.values()), default=0)
    names = [name for name, section in sections.items() if len(section.get("files", "")) == longest]
    if any(rules.settings(path, name) != rules.settings(path, names[0]) for name in names):
        both = " and ".join(f"[sources.bills.{name}]" for name in names)
        raise BadBill(f"{both} fit it alike. Tell them apart with `files`")
    return next(iter(names), None)


def _vendor_of(format: Format, sheet: Sheet, rules: Rules) -> str:
    """Return the vendor of all a format's files, or the format's name where its rows say."""
    sql = format.vendor(Cells(sheet, {}, rules, is_lenient=True))
    return found[1] if (found := re.fullmatch(r"'([^']+)'", sql)) else format.name


def _is_for(settings: Section, vendor: str) -> bool:
    if "vendor" not in settings:
        return True
    return any(resembles(name, all_names(vendor)) for name in doubts.names_of(settings))


def _check_known(
    known: Format, sheet: Sheet, rules: Rules, name: str, settings: Section
) -> str | None:
    """A section keeps a file of a known format only if it was written for it."""
    vendor, ours = _vendor_of(known, sheet, rules), settings.get("vendor", "").lower()
    what = f"it has the format {known.name}, but [sources.bills.{name}] reads it as {ours}'s"
    if ours and vendor in rules.api_vendors and ours != vendor:
        raise BadBill(
            f"{what}, which would count it twice beside {vendor}'s API. Delete the section, or "
            f'give it vendor = "{vendor}"'
        )
    if _is_for(settings, vendor):
        return None
    if doubts.picks_files(rules.sections[name]) or (
        doubts.has_own_headings(settings) and not known_as(ours)
    ):
        return f"{what}. That format needs no section"
    raise BadBill(
        f"{what}. Keep the section to its own files with `files`. If this is one of them, give "
        f"the section also_called = {json.dumps(vendor)}"
    )


def _doubt_by_path(rules: Rules, path: str, name: str) -> str | None:
    settings = rules.settings(path, name)
    if doubts.picks_files(rules.sections[name]) or "vendor" not in settings:
        return None
    return doubts.by_path(path, settings, rules)


def _check_vendor(connection: Connection, sheet: Sheet, path: str, rules: Rules, name: str) -> None:
    settings = rules.settings(path, name)
    named = set(map(plain, named_columns(settings).values()))
    others = {
        f"its column {heading!r}": doubts.by_column(
            values_in(connection, sheet, heading, settings["date"]), settings
        )
        for heading in doubts.vendor_headings(sheet.headings)
        if plain(heading) not in named
    }
    others["its title"] = doubts.by_title(Cells(sheet, {}, rules).lines_above, settings, rules)
    others["its path"] = _doubt_by_path(rules, path, name)
    for where, other in others.items():
        if other:
            ours, called = settings["vendor"], json.dumps(other[:60], ensure_ascii=False)
            raise OtherVendor(
                f"{where} names {called}, but [sources.bills.{name}] would read it as {ours}'s. "
                f"If it is {ours}'s, give that section also_called = {called}. If not, describe "
                "it with `usagemart bills FILE`"
            )


def _has_only_first_days(
    connection: Connection, sheet: Sheet, settings: Section, rules: Rules
) -> bool:
    date = Cells(sheet, settings, rules, is_lenient=True).moment(settings["date"])
    dates = f"select {date} as starts from {sheet.source(True)}"
    try:
        sql = f"select bool_and(starts = date_trunc('month', starts)) from ({dates})"
        return connection.execute(sql).fetchall() == [(True,)]
    except duckdb.InvalidInputException:
        # Summing the file finds the same damage, and names the line.
        return False
