"""Chooses how a file is read: by a known format, by one of the user's sections, or not at all."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import duckdb
from duckdb import DuckDBPyConnection as Connection

from usagemart.quoting import toml
from usagemart.sources.bills.format import Format
from usagemart.sources.bills.formats import BEFORE_SECTIONS, recognise
from usagemart.sources.bills.formats.mapped import MAPPED, MONTHLY
from usagemart.sources.bills.reading import other_vendors
from usagemart.sources.bills.reading.amount_checks import check_amounts
from usagemart.sources.bills.reading.cells import Cells
from usagemart.sources.bills.reading.sheets import Sheet
from usagemart.sources.bills.records import BadBill
from usagemart.sources.bills.sections import Rules, Section, named_columns, plain, usual_headings
from usagemart.sources.bills.vendor_names import all_names, known_as, resembles, usual_name

MOST_VENDORS = 1000


class OtherVendor(BadBill):
    """A section fits a file's headings, and the file shows that it is someone else's."""

    def __init__(self, where: str, other: str, section: str, vendor: str) -> None:
        self.evidence, self.other = f"{where} names {toml(other)}", other
        super().__init__(
            f"{self.evidence}, but [sources.bills.{section}] would read it as {vendor}'s. If it is "
            f"{vendor}'s, give that section also_called = {toml(other)}. If not, it needs a "
            "section of its own, which `usagemart bills FILE` writes"
        )


@dataclass(frozen=True)
class Choice:
    format: Format | None
    settings: Section
    section: str | None = None
    warning: str | None = None

    def headings_read(self, sheet: Sheet, rules: Rules) -> dict[str, list[str]]:
        """Return the headings from which each column is made."""
        if self.section or not self.format:
            return {key: [heading] for key, heading in named_columns(self.settings).items()}
        format, read = self.format, {}
        if format.rearrange:
            # Its rows are made from the whole table, so no heading stands for a column.
            return {}
        shared = {"date": format.starts, "end": format.ends, "vendor": format.vendor}
        shared |= {"account": format.account, "currency": format.currency}
        for name, sql in (shared | {c.name: c.sql for c in format.columns}).items():
            cells = Cells(sheet, self.settings, rules, is_lenient=True)
            if sql and name not in self.settings:
                with suppress(BadBill):
                    sql(cells)
            if used := [h for n, h in enumerate(cells.headings) if f"c{n}" in cells.used]:
                read[name] = used
        return read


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
    known, fitting = recognise(sheet.headings, sheet), rules.fitting(path, sheet.headings)
    header = set(map(plain, sheet.headings)) - {""}
    whole = {
        name: section
        for name, section in fitting.items()
        if header.issuperset(map(plain, named_columns(section).values()))
    }
    if known:
        vendor = _vendor_of(known, sheet, rules)
        fitting = {
            name: section
            for name, section in whole.items()
            if _may_take(known, section, header, _is_for(rules.settings(path, name), vendor))
        }
    else:
        # A section that lacks a column still fits, so that the error names the column.
        fitting = whole or fitting
    name = _narrowest(fitting, header, rules, path)
    settings = rules.settings(path, name)
    if not name:
        return Choice(known, settings)
    warning = None
    if known:
        warning = _check_known(known, sheet, rules, name, settings)
    else:
        if "vendor" in settings:
            _check_vendor(connection, sheet, path, rules, name)
        warning = check_amounts(sheet, settings, rules)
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


def _may_take(known: Format, section: Section, header: set[str], is_for_vendor: bool) -> bool:
    if "headings" in section and usual_headings(section) != header:
        return False
    is_asked_for = other_vendors.picks_files(section) or ("files" in section and is_for_vendor)
    return is_asked_for or known.name not in BEFORE_SECTIONS


def _narrowest(
    sections: Mapping[str, Section], header: set[str], rules: Rules, path: str
) -> str | None:
    """The longer `files` wins, and then the nearer `headings`. Sections that agree are one."""
    ranks = {
        name: (len(section.get("files", "")), usual_headings(section) in (set(), header))
        for name, section in sections.items()
    }
    names = [name for name, rank in ranks.items() if rank == max(ranks.values())]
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
    return any(resembles(name, all_names(vendor)) for name in other_vendors.names_of(settings))


def _check_known(
    known: Format, sheet: Sheet, rules: Rules, name: str, settings: Section
) -> str | None:
    """A section keeps a file of a known format only if it was written for it."""
    vendor, ours = _vendor_of(known, sheet, rules), settings.get("vendor", "").lower()
    what = f"it has the format {known.name}, but [sources.bills.{name}] reads it as {ours}'s"
    if ours and vendor in rules.api_vendors and usual_name(ours) != vendor:
        raise BadBill(
            f"{what}, which would count it twice beside {vendor}'s API. Delete the section, or "
            f'give it vendor = "{vendor}"'
        )
    if "vendor_column" in settings and vendor != known.name:
        return f"it is {vendor}'s bill, but [sources.bills.{name}] takes its vendors from a column"
    if _is_for(settings, vendor):
        return None
    if other_vendors.picks_files(rules.sections[name]) or (
        other_vendors.has_own_headings(settings) and not known_as(ours)
    ):
        return f"{what}. That format needs no section"
    raise BadBill(
        f"{what}. Keep the section to its own files with `files`. If this is one of them, give "
        f"the section also_called = {toml(vendor)}"
    )


def _doubt_by_path(rules: Rules, path: str, name: str) -> str | None:
    settings = rules.settings(path, name)
    giving = [
        s for n, s in rules.near(path).items() if n == name or ("vendor" in s and "date" not in s)
    ]
    if any(map(other_vendors.picks_files, giving)) or "vendor" not in settings:
        return None
    return other_vendors.by_path(path, settings, rules)


def _check_vendor(connection: Connection, sheet: Sheet, path: str, rules: Rules, name: str) -> None:
    settings = rules.settings(path, name)
    named = set(map(plain, named_columns(settings).values()))
    others = {
        f"its column {heading!r}": other_vendors.by_column(
            values_in(connection, sheet, heading, settings["date"]), settings
        )
        for heading in other_vendors.vendor_headings(sheet.headings)
        if plain(heading) not in named
    }
    others["its title"] = other_vendors.by_title(
        Cells(sheet, {}, rules).lines_above, settings, rules
    )
    others["its path"] = _doubt_by_path(rules, path, name)
    for where, other in others.items():
        if other:
            raise OtherVendor(where, other[:80], name, settings["vendor"])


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
