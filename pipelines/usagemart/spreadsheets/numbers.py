"""Reads numbers as spreadsheets write them, and refuses to guess."""

import re
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal

from usagemart.spreadsheets.currencies import SIGNS

LARGEST = 10**12
MOST_DECIMALS = 12
LONGEST = 100

_AMOUNT = re.compile(
    r"\+?([^\d\s.,(+\-−]*(?: ?[$¥])?)(?:(?<=[Kk]r)\.)? ?"
    r"([\d.,][\d.,'’ ]*?(?:[eE][+-]?0*\d{1,3})?) ?([^\d\s.,]*)(?:(?<=[Kk]r)\.)?"
)


def split_minus(text: str) -> tuple[str, bool]:
    """Return an amount without its minus or its brackets, and whether it had any."""
    if len(text) > LONGEST:
        return text, False
    # The accounting format shows zero as a dash.
    text = re.sub(r"^([^\d\s-]+) ?-$|^- ([^\d\s-]+)$", r"\1 0 \2", text).strip()
    for pattern in (
        r"(\D*)\((.*)\)(\D*)",
        r"(\D*?)[-−\u2013▲△](.*)()",
        r"(.*\d\D*?)(?:[-−\u2013]|C[Rr]$)(\D*)()",
    ):
        if found := re.fullmatch(pattern, text):
            return "".join(part.strip() for part in found.groups()), True
    return re.sub(r"(?<=\d) ?D[Rr]$", "", text), False


def split_sign(text: str) -> tuple[str, set[str] | None]:
    """Return an amount's digits, and the currencies that its sign may stand for."""
    digits, sign = _split_sign(text)
    return digits, SIGNS.get(sign)


def _split_sign(text: str) -> tuple[str, str]:
    found = _AMOUNT.fullmatch(text) if len(text) <= LONGEST else None
    if not found:
        raise ValueError("is not a number")
    written = re.sub(r"^([A-Z]{3}) ?(?=[$¥])", r"\1 ", found[1]).split() + found[3].split()
    for sign in written:
        if not re.fullmatch(r"[^\W_]*\W?", sign):
            raise ValueError("is not a number")
        if sign.upper() not in SIGNS:
            raise ValueError(f"has the unknown currency {sign!r}")
    # In $5 USD, the code says which dollar it is.
    signs = sorted((sign.upper() for sign in written), key=lambda sign: len(SIGNS[sign]))
    if any(not SIGNS[signs[0]] <= SIGNS[sign] for sign in signs):
        raise ValueError("has two currencies")
    return found[2], next(iter(signs), "")


def is_english(text: str) -> bool:
    """Say whether an amount is written as $1,200 is, by those whose decimal mark is a point."""
    return bool(re.match(r"\D*[$£¥₹]", text)) and "R$" not in text


def amount(text: str, mark: str | None, is_declared: bool = False) -> tuple[Decimal, str]:
    """Return an amount in all its digits, and its sign as `SIGNS` spells it."""
    unsigned, is_negative = split_minus(text)
    digits, sign = _split_sign(unsigned)
    if is_declared and (meanings := readings(digits)) and mark not in meanings:
        raise ValueError(f"contradicts the setting decimal_mark = {mark!r}")
    value = _meaning(digits, mark)
    return value.copy_negate() if is_negative else value, sign


def readings(digits: str) -> dict[str, Decimal]:
    """Return what the digits mean under each decimal mark that makes sense of them."""
    # Only a program writes an exponent, and with no separator for thousands.
    if re.fullmatch(r"(\d+[.,]?\d*|[.,]\d+)[eE][+-]?\d+", digits):
        return dict.fromkeys(".,", Decimal(digits.replace(",", ".")))
    meanings = {}
    for mark, grouping in [(".", ","), (",", ".")]:
        separator = f"[{grouping}'’ ]"
        whole = rf"\d*|[1-9]\d{{0,2}}(?:{separator}\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
        if re.fullmatch(rf"(?=.*\d)(?:{whole})(?:[{mark}]\d*)?", digits):
            plain = re.sub(separator, "", digits).replace(mark, ".")
            if plain.count(".") <= 1:
                meanings[mark] = Decimal(plain)
    return meanings


def meanings_of(cell: str) -> dict[str, Decimal]:
    """Return the `readings` of a cell's digits, or none if it holds no number."""
    with suppress(ValueError):
        return readings(_split_sign(split_minus(cell)[0].rstrip("% "))[0])
    return {}


def is_ambiguous(cell: str) -> bool:
    return len(set(meanings_of(cell).values())) > 1


def marks_shown(cells: Iterable[str]) -> set[str]:
    """Return the decimal marks of the numbers that can mean one thing only."""
    return {min(meanings) for meanings in map(meanings_of, cells) if len(meanings) == 1}


def likely_mark(digits: str, habit: str | None) -> str | None:
    """Return the mark under which a total such as 8,000 is in thousands, if that is safe to take.

    A total has no third decimal unless a division left one, and that is not 0. `habit` is the
    decimal mark that its currency or its file leads one to expect.
    """
    mark = "." if "," in digits else ","
    if habit not in (None, mark):
        return None
    return mark if habit == "." or digits.endswith("0") else None


def _meaning(digits: str, mark: str | None) -> Decimal:
    meanings = readings(digits)
    if not meanings:
        raise ValueError("is not a number")
    low, high = min(meanings.values()), max(meanings.values())
    if low != high and mark is None:
        raise ValueError(f"is ambiguous. Write {high} or {low}0, or set decimal_mark")
    return meanings.get(str(mark), high)


def number(digits: str, mark: str | None) -> Decimal:
    """Read digits that someone typed. `mark` decides between two meanings."""
    value = _meaning(digits, mark)
    # The tail of a division is dropped, but not the digits that make a tiny price.
    if value >= LARGEST or abs(value - round(value, MOST_DECIMALS)) > value.scaleb(-9):
        raise ValueError(f"has more than 12 digits before the point or {MOST_DECIMALS} after it")
    return value if value == round(value, MOST_DECIMALS) else round(value, MOST_DECIMALS)
