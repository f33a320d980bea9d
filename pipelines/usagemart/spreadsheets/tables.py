"""Tells a sheet's headings and data from its titles, notes and totals."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import islice, pairwise

from usagemart.spreadsheets import totals
from usagemart.spreadsheets.currencies import SIGNS
from usagemart.spreadsheets.errors import BadTable
from usagemart.spreadsheets.values import Unreadable

# A line's number, and its cells.
Line = tuple[int, list[str]]
Warn = Callable[[str], None]
MOST_LINES_ABOVE_HEADINGS = 200


class NoHeadings(BadTable):
    """The table is not there at all."""


@dataclass(frozen=True)
class Layout:
    """The columns to look for, as `plain` spells them. Any others are left alone."""

    columns: Sequence[str]
    required: Sequence[str] = ()
    # Other headings of a column, the best first. Its own name comes before them all.
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # Picks further columns by their heading, under which the rows then have them.
    keeps: Callable[[str], bool] = lambda heading: False

    def positions(self, header: Sequence[str]) -> dict[str, int]:
        names = {plain(cell): position for position, cell in enumerate(header)}
        found = {}
        for column in self.columns:
            if present := [n for n in (column, *self.aliases.get(column, ())) if n in names]:
                found[column] = names[present[0]]
        return found

    def likeness(self, cells: Sequence[str]) -> tuple[int, int]:
        """Say how much a line looks like the headings."""
        return len(self.positions(cells)), sum(map(self.keeps, cells))


@dataclass(frozen=True)
class Table:
    # The file, and the sheet if it has any.
    place: str
    header_line: int
    # The heading of each column that was found, and the headings that nothing reads.
    headings: Mapping[str, str]
    unused: Sequence[str]
    # By line. A column that is not there is empty.
    rows: Mapping[int, Mapping[str, str]]
    # None in a workbook.
    delimiter: str | None


def plain(heading: str) -> str:
    name = unicodedata.normalize("NFKC", heading).lower()
    return "percent" if name == "%" else re.sub(r"\W+", "_", name).strip("_")


def find_header(lines: Iterable[Line], layout: Layout) -> Line:
    """Return the first of the lines that look most like the headings."""
    top = islice(lines, MOST_LINES_ABOVE_HEADINGS)
    return max(top, key=lambda line: layout.likeness(line[1]), default=(1, []))


def read_table(
    place: str,
    header: Line,
    below: Iterable[Line],
    layout: Layout,
    warn: Warn,
    delimiter: str | None = None,
) -> Table:
    header_line, headings = header
    if sum(layout.likeness(headings)) < 2:
        raise NoHeadings(f"no line has the headings {', '.join(layout.columns)}", 1)
    positions = layout.positions(headings)
    positions |= {heading: n for n, heading in enumerate(headings) if layout.keeps(heading)}
    unused = [cell for n, cell in enumerate(headings) if cell and n not in positions.values()]
    _check_header(header, positions, layout)
    for heading, column in _slips(unused, positions, layout).items():
        warn(f"{place}, line {header_line}: {heading!r} is not read. Did you mean {column}?")

    rows, names = {}, list(map(plain, headings))
    for line, cells in below:
        row = {name: cells[n] if n < len(cells) else "" for name, n in positions.items()}
        if _is_no_data(cells, row.values()) or all(
            plain(cell) == names[positions[name]] for name, cell in row.items()
        ):
            continue
        if delimiter and _is_shifted(cells, headings, delimiter):
            cause = f"a cell has no heading. Put quotes around values with {delimiter!r}"
            raise BadTable(cause, line)
        if any(row.values()):
            rows[line] = dict.fromkeys(layout.columns, "") | row
    found = {name: headings[n] for name, n in positions.items()}
    return Table(place, header_line, found, unused, rows, delimiter)


def _check_header(header: Line, positions: Mapping[str, int], layout: Layout) -> None:
    line, headings = header
    names = list(map(plain, headings))
    for heading in headings:
        if isinstance(heading, Unreadable):
            raise BadTable(f"a heading {heading}", line)
    for name, position in positions.items():
        if names.count(names[position]) > 1:
            raise BadTable(f"the column {name} is there twice", line)
    for name in layout.required:
        if name not in positions:
            raise BadTable(missing(name, filter(None, headings)), line)


def missing(column: str, headings: Iterable[str]) -> str:
    return f"the column {column} is missing. The headings are {', '.join(headings)}"


def _slips(unused: Iterable[str], found: Iterable[str], layout: Layout) -> dict[str, str]:
    """Return the headings that are nearly the name of a column that is not there."""
    absent = {
        name: column
        for column in sorted({*layout.columns} - {*found})
        for name in (column, *layout.aliases.get(column, ()))
    }
    slips = {}
    for heading in unused:
        name = plain(heading)
        close = get_close_matches(name, layout.columns, n=1, cutoff=0.75)
        close += get_close_matches(name, absent, n=1, cutoff=0.85)
        close += [word for word in name.split("_") if word in layout.columns]
        close += [column for column in layout.columns if sorted(column) == sorted(name)]
        if meant := [absent[word] for word in close if word in absent]:
            slips[heading] = meant[0]
    return slips


def _is_no_data(cells: Sequence[str], used: Iterable[str]) -> bool:
    """Say whether a row is blank, a comment, or a line of totals."""
    label = next(filter(None, cells), None)
    if not label or cells[0].startswith("# "):
        return True
    if not totals.is_label(label) and not totals.ends_as_label(_without_currencies(label)):
        return False
    # A name or a date shows that it is a row about something called Total.
    rest = (cell for cell in used if cell != label and not isinstance(cell, Unreadable))
    return not any(re.search(r"[^\W\d]|\d[-/]\d+[-/]\d", _without_currencies(c)) for c in rest)


def _without_currencies(cell: str) -> str:
    words = r"\(?([^\W\d]+\$?)\)?"
    return re.sub(words, lambda word: "" if word[1].upper() in SIGNS else word[0], cell).strip()


def _is_shifted(cells: Sequence[str], headings: Sequence[str], delimiter: str) -> bool:
    """Say whether a separator inside a value has pushed the rest of the row along."""
    if any(cell for n, cell in enumerate(cells) if n and not any(headings[n : n + 1])):
        return True
    return (
        delimiter == ","
        and len(cells) > len(headings)
        and any(re.fullmatch(r"\D*\d{1,3},\d{3}(\.\d+)?", ",".join(two)) for two in pairwise(cells))
    )
