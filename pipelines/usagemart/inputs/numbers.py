"""Reads numbers and currencies as spreadsheets write them, and refuses to guess."""

import re
from collections.abc import Iterable
from decimal import Decimal

from usagemart.extract.currencies import CURRENCIES

DOLLARS = {"USD", "AUD", "CAD", "HKD", "MXN", "NZD", "SGD"}
SIGNS: dict[str, set[str]] = {
    **{"€": {"EUR"}, "£": {"GBP"}, "₹": {"INR"}, "₪": {"ILS"}, "₩": {"KRW"}, "₺": {"TRY"}},
    **{"US$": {"USD"}, "R$": {"BRL"}, "A$": {"AUD"}, "CA$": {"CAD"}, "C$": {"CAD"}},
    **{"ZŁ": {"PLN"}, "KČ": {"CZK"}, "FT": {"HUF"}, "KR": {"DKK", "ISK", "NOK", "SEK"}},
    **{"$": DOLLARS, "¥": {"JPY", "CNY"}},
    **{code: {code} for code in CURRENCIES},
}
LARGEST = 10**12
MOST_DECIMALS = 12

_AMOUNT = re.compile(
    r"\+?([^\d\s.,(+\-−]*) ?([\d.,][\d.,'’ ]*?(?:[eE][+-]?\d{1,2})?) ?([^\d\s.,]*)"
)


def split_sign(text: str) -> tuple[str, set[str] | None]:
    """Return an amount's digits, and the currencies that its sign may stand for."""
    found = _AMOUNT.fullmatch(text)
    if not found or (found[1] and found[3]):
        is_negative = re.match(r"\D*[-−(]\D*\d", text)
        raise ValueError("is negative" if is_negative else "is not a number")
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
        found = _AMOUNT.fullmatch(cell)
        if found and len(meanings := readings(found[2])) == 1:
            marks |= set(meanings)
    return marks.pop() if len(marks) == 1 else None


def number(digits: str, mark: str | None, is_round: bool = False) -> Decimal:
    """Read digits. `is_round` says that three decimals cannot be meant, as in a count."""
    meanings = readings(digits)
    if not meanings:
        raise ValueError("is not a number")
    low, value = min(meanings.values()), max(meanings.values())
    if low != value and not is_round:
        if mark is None:
            raise ValueError(f"is ambiguous. Write {value} or {low}0")
        value = meanings[mark]
    if value >= LARGEST or value != round(value, MOST_DECIMALS):
        raise ValueError(f"has more than 12 digits before the point or {MOST_DECIMALS} after it")
    return value


def currency(cell: str, signed: set[str] | None) -> str:
    """Return the one currency that the currency cell and the amount's sign agree on."""
    if cell and cell.upper() not in SIGNS:
        raise ValueError("is an unknown currency. Use a code with an ECB rate, such as USD or EUR")
    possible = SIGNS.get(cell.upper(), CURRENCIES) & (signed or CURRENCIES)
    if not possible:
        raise ValueError("disagrees with the sign on the amount")
    if len(possible) > 1:
        raise ValueError("must be a code such as USD")
    return min(possible)
