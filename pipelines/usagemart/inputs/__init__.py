"""What the APIs cannot tell, from the CSV files and workbooks in `inputs/`."""

from collections.abc import Collection
from pathlib import Path

from usagemart.errors import BadSettings
from usagemart.inputs.files import FILES
from usagemart.inputs.files.file import InputFile, Record
from usagemart.inputs.folder import find_tables
from usagemart.inputs.names import link_teams, link_vendors
from usagemart.sources import VENDORS
from usagemart.spreadsheets.errors import BadTable, failing_alone
from usagemart.spreadsheets.rows import BadRow, Row
from usagemart.spreadsheets.style import Style, shown_by
from usagemart.spreadsheets.tables import Table, Warn

MOST_PROBLEMS = 20
UNSETTLED = Style()


class Inputs(dict[str, list[Record]]):
    """The records of each input that exists, by its name."""

    def __init__(self) -> None:
        super().__init__()
        self.places: dict[str, str] = {}

    def where(self, name: str, line: int) -> str:
        return f"{self.places[name]}, line {line}"


def read_inputs(
    folder: Path,
    warn: Warn,
    settled: Style = UNSETTLED,
    vendors: Collection[str] = VENDORS,
    teams: Collection[str] = (),
) -> Inputs:
    """Read every file, or raise with the file, line and cause of each problem.

    `vendors` are those whose cost is loaded from anywhere but these files, and `teams` those
    that tags in bills name.
    """
    tables, problems = find_tables(folder, {file.name: file.layout for file in FILES}, warn)
    inputs, files = Inputs(), [file for file in FILES if file.name in tables]
    for file in files:
        table = tables[file.name]
        inputs.places[file.name] = table.place
        try:
            with failing_alone():
                inputs[file.name], bad = _read(file, table, settled, warn)
        except BadTable as problem:
            inputs[file.name], bad = [], [problem]
        problems += [problem.at(table.place) for problem in bad]

    doubts = [*link_vendors(inputs, vendors), *link_teams(inputs, teams)]
    # A name may be unknown only because the row that has it could not be read.
    for doubt in [] if problems else doubts:
        tell = problems.append if doubt.is_fatal else warn
        tell(f"{inputs.where(doubt.file, doubt.line)}: {doubt.cause}")
    for file in files:
        problems += [bad.at(inputs.places[file.name]) for bad in file.check(inputs[file.name])]

    if lines := [f"\n  {problem}" for problem in dict.fromkeys(problems)]:
        more = f"\n  and {len(lines) - MOST_PROBLEMS} more." * (len(lines) > MOST_PROBLEMS)
        raise BadSettings(f"nothing was published:{''.join(lines[:MOST_PROBLEMS])}{more}")
    return inputs


def _read(
    file: InputFile, table: Table, settled: Style, warn: Warn
) -> tuple[list[Record], list[BadTable]]:
    rows = list(file.rows(table, warn))
    shown = shown_by([row for _, row in rows], settled)
    records, problems, left_out = [], [], []
    for line, row in rows:
        try:
            if record := file.read(Row(row, table, shown, settled)):
                records.append(record | {"line": line})
            else:
                left_out.append(line)
        except BadRow as error:
            problems.append(BadTable(str(error), line))
    if left_out:
        warn(f"{table.place}: {len(left_out)} incomplete row(s) left out, from line {left_out[0]}.")
    return records, problems
