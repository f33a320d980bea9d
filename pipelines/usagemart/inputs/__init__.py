"""What the APIs cannot tell, from the CSV files in `inputs/`."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from difflib import get_close_matches
from itertools import combinations
from pathlib import Path

from usagemart.errors import BadSettings
from usagemart.inputs.cells import BadRow, Cells
from usagemart.inputs.dates import date_order
from usagemart.inputs.files import FILES, InputFile, Record
from usagemart.inputs.numbers import decimal_mark
from usagemart.inputs.sheet import BadLine, read_rows
from usagemart.settings.values import suggestion
from usagemart.sources import VENDORS

# The records of each file that exists, by its name without `.csv`.
Inputs = Mapping[str, list[Record]]
MOST_PROBLEMS = 20


def read_inputs(folder: Path, warn: Callable[[str], None]) -> Inputs:
    """Read every file, or raise with the file, line and cause of each problem."""
    paths = _paths(folder, warn)
    inputs: dict[str, list[Record]] = {}
    problems: list[tuple[str, BadLine]] = []
    for file in FILES:
        if file.name in paths:
            inputs[file.name], found = _read(file, paths[file.name], warn)
            problems += [(file.name, problem) for problem in found]
    if not problems:
        problems = [("budgets", problem) for problem in _link(inputs, warn)]
    if problems:
        lines = [f"\n  {paths[name]}, line {bad.line}: {bad}." for name, bad in problems]
        more = f"\n  and {len(lines) - MOST_PROBLEMS} more." * (len(lines) > MOST_PROBLEMS)
        raise BadSettings(f"nothing was loaded or published:{''.join(lines[:MOST_PROBLEMS])}{more}")
    return inputs


def _paths(folder: Path, warn: Callable[[str], None]) -> dict[str, Path]:
    names = {f"{file.name}.csv": file.name for file in FILES}
    paths: dict[str, Path] = {}
    for path in sorted(folder.glob("[!.~]*")):
        if name := names.get(path.name.lower()):
            if paths.setdefault(name, path) != path:
                raise BadSettings(f"{paths[name]} and {path} are the same input. Keep one.")
        elif path.suffix.lower() in (".csv", ".txt", ".tsv"):
            warn(f"{path} is not read. {suggestion(path.name.lower(), names)}")
    return paths


def _read(
    file: InputFile, path: Path, warn: Callable[[str], None]
) -> tuple[list[Record], list[BadLine]]:
    try:
        rows = read_rows(path, file.columns, file.required, warn)
    except BadLine as problem:
        return [], [problem]
    except OSError as error:
        raise BadSettings(f"{path} cannot be read: {error.strerror}.") from None

    def cells(*columns: str) -> list[str]:
        return [row[column] for row in rows.values() for column in columns if column in row]

    mark = decimal_mark(cells("fee", "price", "amount"))
    order = date_order(cells("from", "to", "billed_on", "month"))
    records, problems = [], []
    for line, row in rows.items():
        try:
            records.append(file.read(Cells(row, mark, order)) | {"line": line})
        except BadRow as error:
            problems.append(BadLine(line, str(error)))
    problems += _overlaps(file, records)
    return records, sorted(problems, key=lambda problem: problem.line)


def _overlaps(file: InputFile, records: list[Record]) -> Iterator[BadLine]:
    by_subject = defaultdict(list)
    for record in records:
        by_subject[file.subject(record)].append(record)
    for alike in by_subject.values():
        for earlier, later in combinations(alike, 2):
            if file.clash(earlier, later) and _share_a_day(earlier, later):
                yield BadLine(later["line"], f"it overlaps line {earlier['line']}")


def _share_a_day(*records: Record) -> bool:
    latest_start = max(record.get("first_day") or date.min for record in records)
    return latest_start <= min(record.get("last_day") or date.max for record in records)


def _link(inputs: Inputs, warn: Callable[[str], None]) -> Iterator[BadLine]:
    """Give each team one spelling, and yield the budgets that nothing could be spent under."""
    teams: dict[str, str] = {}
    for member in inputs.get("teams", []):
        member["team"] = teams.setdefault(member["team"].casefold(), member["team"])
    vendors = {*VENDORS, *(row["vendor"] for row in inputs.get("subscriptions", []))}
    for vendor in sorted(vendors - set(VENDORS)):
        for meant in get_close_matches(vendor, VENDORS, n=1, cutoff=0.8):
            warn(f"subscriptions.csv names the vendor {vendor!r}. Did you mean {meant}?")
    for budget in inputs.get("budgets", []):
        if team := budget["team"]:
            budget["team"] = teams.get(team.casefold())
            if not budget["team"]:
                yield BadLine(budget["line"], f"the team {team!r} is not in teams.csv")
        elif (vendor := budget["vendor"]) and vendor not in vendors:
            hint = suggestion(vendor, sorted(vendors)).rstrip(".")
            yield BadLine(budget["line"], f"unknown vendor {vendor!r}. {hint}")
