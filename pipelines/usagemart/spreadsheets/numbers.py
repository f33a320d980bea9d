"""Reads numbers as spreadsheets write them, and refuses to guess."""

import re
from collections.abc import Iterable
from decimal import Decimal

from usagemart.spreadsheets.currencies import SIGNS

LARGEST = 10**12
MOST_DECIMALS = 12

_AMOUNT = re.compile(
    r"\+?([^\d\s.,(+\-−]*) ?([\d.,][\d.,'’ ]*?(?:[eE][+-]?\d{1,2})?) ?([^\d\s.,]*)"
)


def split_minus(text: str) -> tuple[str, bool]:
    """Return an amount without its minus or its brackets, and whether it had any."""
    # The accounting format shows zero as a dash.
    text = re.sub(r"^([^\d\s-]+) ?-$|^- ([^\d\s-]+)$", r"\1 0 \2", text).strip()
    for pattern in (
        r"(\D*)\((.*)\)(\D*)",
        r"(\D*?)[-−\u2013](.*)()",
        r"(.*\d\D*?)(?:[-−\u2013]|CR$)(\D*)()",
    ):
        if found := re.fullmatch(pattern, text):
            return "".join(part.strip() for part in found.groups()), True
    return text, False


def split_sign(text: str) -> tuple[str, set[str] | None]:
    """Return an amount's digits, and the currencies that its sign may stand for."""
    found = _AMOUNT.fullmatch(text)
    if not found or (found[1] and found[3]):
        raise ValueError("is not a number")
    sign = (found[1] or found[3]).upper()
    if sign and sign not in SIGNS:
        raise ValueError(f"has the unknown currency {found[1] or found[3]!r}")
    return found[2], SIGNS.get(sign)


def readings(digits: str) -> dict[str, Decimal]:
    """Return what the digits mean under each decimal mark that makes sense of them."""
    meanings = {}
    for mark, grouping in [(".", ","), (",", ".")]:
        separator = f"[{grouping}'’ ]"
        whole = rf"\d*|[1-9]\d{{0,2}}(?:{separator}\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
        if re.fullmatch(rf"(?=.*\d)(?:{whole})(?:[{mark}]\d*)?(?:(?<=\d)[eE][+-]?\d+)?", digits):
            plain = re.sub(separator, "", digits).replace(mark, ".")
            if plain.count(".") <= 1:
                meanings[mark] = Decimal(plain)
    return meanings


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return a file's decimal mark, if its plain cases show one and agree."""
    marks = set()
    for cell in cells:
        found = _AMOUNT.fullmatch(split_minus(cell)[0].rstrip("% "))
        if found and len(meanings := readings(found[2])) == 1:
            marks |= set(meanings)
    return marks.pop() if len(marks) == 1 else None


def likely_mark(digits: str, habit: str | None) -> str | None:
    """Return the mark under which a total such as 8,000 is in thousands, if that is safe to take.

    A total has no third decimal unless a division left one, and that is not 0. `habit` is the
    decimal mark that its currency or its file leads one to expect.
    """
    mark = "." if "," in digits else ","
    if habit not in (None, mark):
        return None
    return mark if habit == "." or digits.endswith("0") else None


def number(digits: str, mark: str | None) -> Decimal:
    """Read digits. `mark` decides between two meanings."""
    meanings = readings(digits)
    if not meanings:
        raise ValueError("is not a number")
    low, high = min(meanings.values()), max(meanings.values())
    if low != high and mark is None:
        raise ValueError(f"is ambiguous. Write {high} or {low}0, or set decimal_mark")
    value = meanings.get(str(mark), high)
    # The tail of a division is dropped, but not the digits that make a tiny price.
    if value >= LARGEST or abs(value - round(value, MOST_DECIMALS)) > value.scaleb(-9):
        raise ValueError(f"has more than 12 digits before the point or {MOST_DECIMALS} after it")
    return value if value == round(value, MOST_DECIMALS) else round(value, MOST_DECIMALS)
