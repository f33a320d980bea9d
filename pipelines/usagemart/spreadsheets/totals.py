"""Tells rows of totals from rows of data, by their labels and by their sums."""

import re
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Context, Decimal, localcontext
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from usagemart.spreadsheets import dates
from usagemart.spreadsheets.currencies import SIGNS
from usagemart.spreadsheets.running_sums import HINT, Line, find_sums, is_sum

# Python and DuckDB both read these patterns.
WORD = (
    r"(grand[- ]|sub[- ]?|sous[- ])?tota(ls?|le|li|les|ux|al|lt)|sum|sums|(amount|balance) due"
    r"|(gesamt|zwischen|monats|end|rechnungs)?summe|(ins)?gesamt|(gesamt|rechnungs|end)betrag"
    r"|(netto|brutto|zahl)betrag"
    r"|somme|somma|suma|summa|sumă|razem|celkem|součet|összesen|toplam|yhteensä|i alt"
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


class Finding(Enum):
    TOTAL = auto()
    # It has no date, so it is no charge, but it is not the sum of the rows either.
    OTHER_TOTAL = auto()
    # These two cannot be told from a charge.
    ONLY_THE_LABEL = auto()
    ONLY_THE_SUM = auto()


class Found(NamedTuple):
    finding: Finding
    label: str


def is_label(cell: str) -> bool:
    """Say whether a cell calls its row a total, and names nothing else but a time or a currency."""
    return has_word(cell) and not _subject(cell)


def ends_as_label(cell: str) -> bool:
    """Say whether a cell is like `Platform total`."""
    return any(not cell[word.end() :].strip(": ") for word in _WORD.finditer(cell))


def has_word(cell: str) -> bool:
    return bool(_WORD.search(cell))


def label_of(line: Line) -> str:
    labels = list(filter(has_word, line.cells))
    return next(filter(is_label, labels), next(iter(labels), ""))


def find_totals(lines: Sequence[Line]) -> dict[int, Found]:
    """Return the rows that are totals, or may be, by their numbers."""
    labels = {line.number: label for line in lines if (label := label_of(line))}
    undated = {line.number for line in lines if not line.day}
    with localcontext(Context(prec=60)):
        found = {}
        for number, name in find_sums(lines, labels).items():
            if HINT.search(name) and not _subject(name):
                found[number] = Found(Finding.TOTAL, name)
            elif number not in undated:
                found[number] = Found(Finding.ONLY_THE_SUM, name)
        rest = _find_totals([line for line in lines if line.number not in found])
    return found | {n: Found(finding, labels.get(n, "")) for n, finding in rest.items()}


def undated_charges(lines: Sequence[Line], found: Mapping[int, Found]) -> list[Line]:
    """Return the rows with no date, such as a tax, that a total below them proves to be charges."""
    total, count, undated = Decimal(0), 0, list[Line]()
    proved: list[Line] = []
    with localcontext(Context(prec=60)):
        for line in lines:
            if line.amount is None:
                continue
            known = found.get(line.number)
            may_be_total = known or (not line.day and _has_only_figures(line))
            if may_be_total and count and is_sum(line.amount, total, count):
                proved = [*undated]
            elif not known or known.finding is Finding.OTHER_TOTAL:
                total, count = total + line.amount, count + line.count
                undated += [line] * (not line.day)
    return proved


def _find_totals(lines: Sequence[Line]) -> dict[int, Finding]:
    labels = {n.number: label for n in lines if (label := label_of(n)) or not n.day}
    data = [line for line in lines if line.number not in labels] or _own_figures(lines, labels)
    suspects = [n for n in lines if n.number in labels]
    suspects = sorted({*suspects} - {*data}, key=lambda line: line.number)
    names = {"", *(cell.casefold() for line in data for cell in line.cells)}
    plain = {number for number, label in labels.items() if _subject(label) in names}

    named = [line for line in suspects if line.day and line.number not in plain]
    found = _among_names(named, data, _Sums(data, suspects, labels), labels)
    data += [line for line in named if line.number not in found]
    rest = [line for line in suspects if not line.day or line.number in plain]
    sums = _Sums(data, [*rest, *(line for line in named if line.number in found)], labels)
    months = {_first(line) for line in data}
    for line in rest:
        if not (label := labels[line.number]):
            if sums.add_up_to(line, least_rows=2) and _has_only_figures(line):
                found[line.number] = Finding.TOTAL
        elif sums.add_up_to(line) or (not line.amount and line.number in plain):
            found[line.number] = Finding.TOTAL
        elif not line.day:
            # Any other row fails for want of a date.
            if line.number in plain or ends_as_label(label):
                found[line.number] = Finding.OTHER_TOTAL
        elif data and (_month_in(label) != line.day.month or _first(line) in months):
            found[line.number] = Finding.ONLY_THE_LABEL
    return found


def _own_figures(lines: Sequence[Line], labels: dict[int, str]) -> list[Line]:
    """Where every row has a label, those of each month or those with the usual one are data."""
    counts = Counter(labels.values())
    dated = ((line, labels[line.number]) for line in lines if line.day)
    return [line for line, label in dated if _month_in(label) or 2 * counts[label] > len(lines)]


def _among_names(
    named: Sequence[Line], data: Sequence[Line], sums: "_Sums", labels: dict[int, str]
) -> dict[int, Finding]:
    """A row such as Total Security is a product, unless its amount is the sum of other rows."""
    products = {labels[line.number] for line in named if not sums.add_up_to(line, least_rows=2)}
    found = {}
    for line in named:
        label = labels[line.number]
        is_worded_so = ends_as_label(label) or bool(re.search(r"(?i) (for|of) |: ", label))
        if label not in products:
            is_sure = is_worded_so or _has_gaps(line, data)
        elif is_worded_so and sums.add_up_to(line):
            is_sure = _has_gaps(line, data)
        else:
            continue
        found[line.number] = Finding.TOTAL if is_sure else Finding.ONLY_THE_SUM
    return found


def _words(label: str) -> list[str]:
    return re.findall(r"[^\W_]+", _WORD.sub(" ", label))


@lru_cache(maxsize=10_000)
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


@lru_cache(maxsize=10_000)
def _month_in(label: str) -> int | None:
    for word in _words(label):
        with suppress(ValueError):
            if word.isalpha():
                return dates.month(f"{word} 2000", None).month
    return None


def _first(line: Line) -> date | None:
    return line.day and line.day.replace(day=1)


def _has_only_figures(line: Line) -> bool:
    words = (word for cell in line.cells for word in re.findall(r"[^\W\d]{2,}", cell))
    return all(word.upper() in SIGNS for word in words)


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
        return any(
            line.amount and count >= least_rows and is_sum(line.amount, total, count)
            for total, count in self._candidates(line)
        )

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
