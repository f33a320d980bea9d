"""Finds each input's table among the files and sheets of the folder, and names what it leaves."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from difflib import get_close_matches
from pathlib import Path

from usagemart.settings.values import suggestion
from usagemart.spreadsheets.delimited import read_csv
from usagemart.spreadsheets.errors import BadTable, failing_alone
from usagemart.spreadsheets.tables import Layout, NoHeadings, Table, Warn, plain
from usagemart.spreadsheets.workbooks import SUFFIXES, Workbook

MOST_MB = 20
MOST_CELLS = 5_000_000
# Editors' lock files, and what file managers leave behind.
LITTER = (".", "~$", "thumbs.db", "desktop.ini")
FOLDERS = ("bills",)


def find_tables(
    folder: Path, layouts: Mapping[str, Layout], warn: Warn
) -> tuple[dict[str, Table], list[str]]:
    """Return the table of each input that has one, and the problems."""
    search = _Search(layouts, warn)
    with search.about(folder):
        for path in sorted(folder.iterdir()) if folder.exists() else ():
            name = path.name.lower()
            if not name.startswith(LITTER) and not (name in FOLDERS and path.is_dir()):
                with search.about(path):
                    search.read(path)
    tables = {}
    for name, found in search.found.items():
        # The empty file that a project starts with gives way to a workbook.
        tables[name], *others = [table for table in found if table.rows] or found[:1]
        search.problems += [
            f"{tables[name].place} and {other.place} are the same input. Keep one."
            for other in others
        ]
    return tables, search.problems


class _Search:
    def __init__(self, layouts: Mapping[str, Layout], warn: Warn) -> None:
        self._layouts, self._warn = layouts, warn
        self.found: dict[str, list[Table]] = defaultdict(list)
        self.problems: list[str] = []

    @contextmanager
    def about(self, place: object) -> Iterator[None]:
        try:
            with failing_alone():
                yield
        except BadTable as problem:
            self.problems.append(problem.at(place))
        except OSError as error:
            self.problems.append(f"{place} cannot be read: {error.strerror}.")

    def read(self, path: Path) -> None:
        name, suffix = plain(path.stem), path.suffix.lower()
        if suffix not in SUFFIXES and not (suffix == ".csv" and name in self._layouts):
            hint = suggestion(path.name.lower(), [f"{name}.csv" for name in self._layouts])
            if name in self._layouts:
                hint = "Save it as .csv, .xlsx or .ods."
            self._warn(f"{path} is not read. {hint}")
        elif path.stat().st_size > MOST_MB * 10**6:
            raise BadTable(f"it is over the limit of {MOST_MB} MB")
        elif suffix == ".csv":
            table = read_csv(path, self._layouts[name], self._warn)
            self.found[name].append(table)
        elif name in self._layouts:
            self._read_own_workbook(Workbook(path, MOST_CELLS), name)
        else:
            self._read_named_sheets(Workbook(path, MOST_CELLS))

    def _read_own_workbook(self, book: Workbook, name: str) -> None:
        """Take the sheet of that name, or else whichever has the headings."""
        sheets = [sheet for sheet in book.sheets if plain(sheet) == name] or book.sheets
        tables, problems_before = [], len(self.problems)
        for sheet in sheets:
            with self.about(book.place(sheet)), suppress(NoHeadings):
                tables.append(book.read(sheet, self._layouts[name], self._warn))
        if tables:
            self.found[name] += tables
        elif len(self.problems) == problems_before:
            raise BadTable(f"no sheet has the headings {', '.join(self._layouts[name].columns)}")
        for sheet in book.sheets:
            if plain(sheet) in self._layouts.keys() - {name}:
                self._warn(f"{book.place(sheet)} is not read, since the file is named for {name}.")

    def _read_named_sheets(self, book: Workbook) -> None:
        for sheet in book.sheets:
            if (name := plain(sheet)) in self._layouts:
                with self.about(book.place(sheet)):
                    table = book.read(sheet, self._layouts[name], self._warn)
                    self.found[name].append(table)
            elif close := get_close_matches(name, self._layouts, n=1, cutoff=0.7):
                self._warn(f"{book.place(sheet)} is not read. Did you mean {close[0]}?")
        if not any(plain(sheet) in self._layouts for sheet in book.sheets):
            names = ", ".join(self._layouts)
            self._warn(f"{book.path} is not read. Name it, or a sheet of it, one of {names}.")
