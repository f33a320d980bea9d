"""Finds rows that no known word calls a total, but that stand where one would and have its sum."""

import re
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal

HALF_A_CENT = Decimal("0.005")
# Products are called so too, so these words count only on a row that is a sum.
HINT = re.compile(r"(?i)(?<!\S)(net|netto|gross|brutto|payable|balance|saldo|all)(?![^\s:])")
SPANS: Sequence[Callable[[date], Hashable]] = (
    lambda day: "file",
    lambda day: (day.year, day.month),
    lambda day: day,
)


@dataclass(frozen=True)
class Line:
    """One row, or several with no label that have these in common."""

    number: int
    day: date | None
    amount: Decimal | None
    cells: Sequence[str] = field(compare=False)
    count: int = 1


def is_sum(amount: Decimal, total: Decimal, count: int) -> bool:
    """Each of the rows, and the amount itself, may have been rounded to cents."""
    slack = min(HALF_A_CENT * (count + 1), max(abs(amount) / 100, HALF_A_CENT))
    return abs(total - amount) <= (slack if amount == round(amount, 2) else abs(amount).scaleb(-9))


def find_sums(lines: Sequence[Line], labelled: Collection[int]) -> dict[int, str]:
    """Return such rows' numbers, each with the cell that sets it apart from the charges."""
    lines = [line for line in lines if line.amount]
    names = {line.number: _names(line) for line in lines}
    equal: set[int] = set()
    closing: set[Line] = set()
    for span in SPANS:
        for group in _groups(lines, span):
            for line, is_closed in _sums_in(group, names, labelled):
                equal.add(line.number)
                closing.update([line] * is_closed)
    # A name that is also on a row that is no sum is a product's.
    usual = {name for n, own in names.items() if n not in equal for name in own}
    found = {}
    for line in closing:
        if own := [line.cells[n] for n, _ in sorted(names[line.number] - usual)]:
            found[line.number] = next(filter(None, own), "")
    return found


def _names(line: Line) -> set[tuple[int, str]]:
    """Dates, ids and figures differ from row to row, so only the words of a cell are compared."""
    words = (" ".join(re.sub(r"\S*\d\S*", "", cell).casefold().split()) for cell in line.cells)
    return {(n, name) for n, name in enumerate(words) if name or not line.cells[n]}


def _groups(lines: Sequence[Line], span: Callable[[date], Hashable]) -> list[list[Line]]:
    groups: dict[Hashable, list[Line]] = {}
    key = None
    for line in lines:
        key = span(line.day) if line.day else key
        groups.setdefault(key, []).append(line)
    return list(groups.values())


def _sums_in(
    group: Sequence[Line], names: dict[int, set[tuple[int, str]]], labelled: Collection[int]
) -> Iterator[tuple[Line, bool]]:
    """Yield the rows that equal the sum above them, and whether more than chance speaks for it."""
    total, count, seen = Decimal(0), 0, set[tuple[int, str]]()
    # These are charges after all if a later sum includes them.
    sums: list[Line] = []
    left_out = since_label = Decimal(0)
    for n, line in enumerate(group):
        amount, is_labelled = line.amount or Decimal(0), line.number in labelled
        is_apart = is_labelled or (line.count == 1 and not names[line.number] <= seen)
        with_sums = [total + left_out, *[since_label] * is_labelled]
        since_label = Decimal(0) if is_labelled else since_label + amount
        if is_apart and any(is_sum(amount, whole, count + len(sums)) for whole in with_sums):
            total, count, sums, left_out = total + left_out, count + len(sums), [], Decimal(0)
        if not (is_apart and count and is_sum(amount, total, count)):
            if not is_labelled:
                total, count = total + amount, count + line.count
                seen |= names[line.number]
            continue
        if not is_labelled:
            sums.append(line)
            left_out += amount
            yield line, False
        is_last = n == len(group) - 1 and _is_dated_as_total(line, group[n - 1])
        if is_labelled or (count > 1 and (is_last or any(map(HINT.search, line.cells)))):
            yield from ((earlier, True) for earlier in sums)
            sums, left_out = [], Decimal(0)


def _is_dated_as_total(line: Line, above: Line) -> bool:
    if not line.day or not above.day or line.day == above.day:
        return True
    is_month_end = line.day < date.max and (line.day + timedelta(1)).day == 1
    return is_month_end and line.day.replace(day=1) == above.day.replace(day=1)
