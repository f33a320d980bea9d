"""What a cell can hold. All of it is text, and some is more certain than text that was typed."""

import re
import unicodedata
from decimal import Decimal

INVISIBLE = r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]"


class Exact(str):
    """A workbook's number. Its decimal mark is a point, whatever the author's language."""


class Unreadable(str):
    """Stands for a workbook's cell that has no value, and says why."""


def exact(value: float, sign: str) -> Exact:
    """Spell a workbook's number with the percent sign or the currency that its format shows."""
    # A spreadsheet keeps 15 digits. Any more are the noise of binary fractions.
    number = Decimal(f"{value:.15g}")
    if sign == "%":
        return Exact(f"{number.scaleb(2):f}%")
    return Exact(f"{'-' * (value < 0)}{sign}{' ' * sign.isalpha()}{abs(number):f}")


def as_typed(cell: str) -> str:
    """Return a number or a date in ordinary digits, signs and spaces."""
    return unicodedata.normalize("NFKC", trim(cell))


def trim(cell: str) -> str:
    """Drop invisible characters, and Excel's two ways of marking a cell as text."""
    cell = " ".join(re.sub(INVISIBLE, "", unicodedata.normalize("NFC", cell)).split())
    return re.sub(r"""^="(.*)"$|^'(?!.*'$)""", lambda found: found[1] or "", cell)
