"""Tells rows of totals from rows of data, by their labels and by their sums."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Context, Decimal, localcontext
from enum import Enum, auto

from usagemart.spreadsheets import dates
from usagemart.spreadsheets.currencies import SIGNS

# Python and DuckDB both read these patterns.
WORD = (
    r"(grand[- ]|sub[- ]?|sous[- ])?tota(ls?|le|li|les|ux|al|lt)|sum|sums|(amount|balance) due"
    r"|(gesamt|zwischen|monats|end|rechnungs)?summe|(ins)?gesamt|(gesamt|rechnungs|end)betrag"
    r"|somme|somma|suma|soma|summa|sumă|razem|celkem|součet|összesen|toplam|yhteensä|i alt"
    r"|итого|всего|разом|σύνολο|jumlah"
)
UNSPACED = "合計|小計|総計|合计|小计|总计|總計|합계|소계|총계"
_WORD = re.compile(rf"(?<![^\W_])({WORD})(?![^\W_])|{UNSPACED}", re.I)
# Words that say which total it is, and name no product.
_FILLER = re.compile(
    r"for|of|the|in|to|all|für|du|de|del|des|mois|mes|monat|month|monthly|year|yearly|annual|daily"
    r"|day|week|quarter|period|date|due|payable|amount|cost|costs|charges|spend|net|netto|gross"
    r"|brutto|invoice|bill|billed|statement|overall|général|general|generale|geral|ht|ttc|tax|vat"
    r"|before|after|(in|ex)cl\w*|inkl|mwst|ytd|mtd|(fy|[qh])?\d*|[年月日]|\d+[年月日]\S*"
    r"|j[aä]n(uar|ner|vier|eiro|uari)|enero|gennaio|f[eé][bv]\w+|m[aä]r[szç]o?|maart|a[bpv]rile?"
    r"|ma[iy]o?|maggio|mei|ju[nl][ih]o?|juin|juillet|giugno|luglio|août|agosto|augustus"
    r"|se[pt]?t[ie]+mbr[eo]|o[kct]+[ou]b(er|re|ro)|outubro|novi?embr[eo]|d[eéi][cz]i?emb(er|re|ro)",
    re.I,
)
HALF_A_CENT = Decimal("0.005")


class Finding(Enum):
    TOTAL = auto()
    # It has no date, so it is no charge, but it is not the sum of the rows either.
    OTHER_TOTAL = auto()
    # These two cannot be told from a charge.
    ONLY_THE_LABEL = auto()
    ONLY_THE_SUM = auto()


@dataclass(frozen=True)
class Line:
    """One row, or several with no label that have these in common."""

    number: int
    day: date | None
    amount: Decimal | None
    cells: Sequence[str]
    count: int = 1


def is_label(cell: str) -> bool:
    """Say whether a cell calls its row a total, and names nothing else but a time or a currency."""
    return bool(_WORD.search(cell)) and not _subject(cell)


def ends_as_label(cell: str) -> bool:
    """Say whether a cell is like `Platform total`."""
    return any(not cell[word.end() :].strip(": ") for word in _WORD.finditer(cell))


def label_of(line: Line) -> str:
    labels = [cell for cell in line.cells if _WORD.search(cell)]
    return next(filter(is_label, labels), next(iter(labels), ""))


def find_totals(lines: Sequence[Line]) -> dict[int, Finding]:
    """Return the rows that are totals, or may be, by their numbers."""
    with localcontext(Context(prec=60)):
        return _find_totals(lines)


def _find_totals(lines: Sequence[Line]) -> dict[int, Finding]:
    labels = {n.number: label for n in lines if (label := label_of(n)) or not n.day}
    data = [line for line in lines if line.number not in labels]
    suspects = [line for line in lines if line.number in labels]
    if not data:
        # A list of each month's total has no other rows.
        data = [
            n for n in suspects if n.day and (_month_in(labels[n.number]) or _all_are(n, lines))
        ]
        suspects = [line for line in suspects if line not in data]
    names = {cell.casefold() for line in data for cell in line.cells if cell}
    plain = {n for n, label in labels.items() if _subject(label) in names or not _subject(label)}

    # A row such as Total Security is a product, unless it is the sum of several others.
    totals, sums = {}, _Sums(data, suspects, labels)
    named = [line for line in suspects if line.day and line.number not in plain]
    products = {labels[line.number] for line in named if not sums.add_up_to(line, least_rows=2)}
    for line in named:
        label = labels[line.number]
        looks_like_one = ends_as_label(label) or re.search(r"(?i) (for|of) |: ", label)
        if label in products and not (looks_like_one and sums.add_up_to(line)):
            data.append(line)
        elif looks_like_one or _has_gaps(line, data):
            totals[line.number] = Finding.TOTAL
        else:
            totals[line.number] = Finding.ONLY_THE_SUM

    rest = [line for line in suspects if not line.day or line.number in plain]
    sums = _Sums(data, [*rest, *(line for line in named if line.number in totals)], labels)
    months = {line.day.replace(day=1) for line in data if line.day}
    for line in rest:
        label = labels[line.number]
        if sums.add_up_to(line, least_rows=1 if label else 2) or (label and not line.amount):
            totals[line.number] = Finding.TOTAL
        elif not line.day:
            # With no date it is no charge. Anything but a plain total fails for want of one.
            if label and (line.number in plain or ends_as_label(label)):
                totals[line.number] = Finding.OTHER_TOTAL
        elif data and (_month_in(label) != line.day.month or _first(line) in months):
            totals[line.number] = Finding.ONLY_THE_LABEL
    return totals


def _words(label: str) -> list[str]:
    return re.findall(r"[^\W_]+", _WORD.sub(" ", label))


def _subject(label: str) -> str:
    """Return what a label names besides the total: `Acme` in `Acme total for May (USD)`."""
    rest = _WORD.sub(" ", label)
    for word in _words(label):
        if _FILLER.fullmatch(word) or word.upper() in SIGNS or _month_in(word):
            rest = re.sub(rf"(?<![\w-]){re.escape(word)}(?!-?[^\W\d])", " ", rest)
    return (
        " ".join(rest.split()).strip(" :-()$€£¥,./").casefold()
        if re.search(r"[^\W\d]", rest)
        else ""
    )


def _month_in(label: str) -> int | None:
    for word in _words(label):
        with suppress(ValueError):
            if word.isalpha():
                return dates.month(f"{word} 2000", None).month
    return None


def _first(line: Line) -> date | None:
    return line.day and line.day.replace(day=1)


def _all_are(line: Line, lines: Sequence[Line]) -> bool:
    """Say whether most rows have this row's label, as in a column that says `Total` throughout."""
    return 2 * sum(label_of(other) == label_of(line) for other in lines[:50]) > len(lines[:50])


def _has_gaps(line: Line, data: Sequence[Line]) -> bool:
    empty = (n for n, cell in enumerate(line.cells) if not cell)
    return any(all(other.cells[n] for other in data) for n in empty)


class _Sums:
    """The sums that a total could be: of a block, a time or the file, whole or in part."""

    def __init__(self, data: Sequence[Line], suspects: Sequence[Line], labels: dict[int, str]):
        self._labels = labels
        self._breaks = sorted(line.number for line in suspects)
        self._sums: dict[Hashable, tuple[Decimal, int]] = defaultdict(lambda: (Decimal(0), 0))
        wanted = {part for line in suspects for part in self._parts(line)}
        for line in data:
            block = bisect(self._breaks, line.number)
            spans = ["all", ("block", block), ("day", line.day), ("month", _first(line))]
            spans += [("named", line.day.month), ("year", line.day.year)] if line.day else []
            for part in wanted & {"", *(cell.casefold() for cell in line.cells)}:
                for span in spans:
                    total, count = self._sums[span, part]
                    self._sums[span, part] = (total + (line.amount or 0), count + line.count)

    def add_up_to(self, line: Line, least_rows: int = 1) -> bool:
        if not line.amount:
            return False
        # Each row, and the total itself, may have been rounded to cents.
        is_rounded = line.amount == round(line.amount, 2)
        for total, count in self._candidates(line):
            slack = min(HALF_A_CENT * (count + 1), max(abs(line.amount) / 100, HALF_A_CENT))
            if count >= least_rows and abs(total - line.amount) <= (
                slack if is_rounded else abs(line.amount).scaleb(-9)
            ):
                return True
        return False

    def _candidates(self, line: Line) -> Iterator[tuple[Decimal, int]]:
        block = bisect(self._breaks, line.number)
        spans = ["all", ("block", block - 1), ("block", block), ("day", line.day)]
        spans += [("month", _first(line)), ("named", _month_in(self._labels[line.number]))]
        spans += [("year", line.day.year)] if line.day else []
        keys = ((span, part) for span in spans for part in self._parts(line))
        return (self._sums[key] for key in keys if key in self._sums)

    def _parts(self, line: Line) -> set[str]:
        """A total may be of the rows that share a cell with it, or that its label names."""
        return {"", _subject(self._labels[line.number]), *(cell.casefold() for cell in line.cells)}
