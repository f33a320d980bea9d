"""The signs that stand for currencies, in a cell's text or in its number format."""

import re
import unicodedata
from collections.abc import Iterable

from usagemart.extract.currencies import CURRENCIES

DOLLARS = {"USD", "AUD", "CAD", "HKD", "MXN", "NZD", "SGD"}
SIGNS: dict[str, set[str]] = {
    **{"€": {"EUR"}, "£": {"GBP"}, "₹": {"INR"}, "₪": {"ILS"}, "₩": {"KRW"}, "₺": {"TRY"}},
    **{"US$": {"USD"}, "R$": {"BRL"}, "A$": {"AUD"}, "CA$": {"CAD"}, "C$": {"CAD"}},
    **{"AU$": {"AUD"}, "HK$": {"HKD"}, "MX$": {"MXN"}, "NZ$": {"NZD"}, "S$": {"SGD"}},
    **{"฿": {"THB"}, "₱": {"PHP"}, "JP¥": {"JPY"}, "CN¥": {"CNY"}, "円": {"JPY"}},
    **{"ZŁ": {"PLN"}, "KČ": {"CZK"}, "FT": {"HUF"}, "KR": {"DKK", "ISK", "NOK", "SEK"}},
    **{"$": DOLLARS, "¥": {"JPY", "CNY"}},
    **{code: {code} for code in CURRENCIES},
}
# Where these are at home, the decimal mark is a point.
POINT_CURRENCIES = DOLLARS | {"GBP", "INR", "ILS", "JPY", "CNY", "KRW", "MYR", "PHP", "THB"}
# In a number format such as [$$-1009], a Windows locale says whose sign it is.
LOCAL_SIGNS = {
    **{"$-1009": "CA$", "$-C0C": "CA$", "$-C09": "A$", "$-1409": "NZ$", "$-80A": "MX$"},
    **{"$-4809": "S$", "$-1004": "S$", "¥-411": "JP¥", "¥-804": "CN¥"},
}


def sign_in_format(number_format: str) -> str | None:
    """Return the currency sign that a format such as `#,##0.00 "€"` shows."""
    positive = unicodedata.normalize("NFKC", number_format).split(";")[0]
    if found := re.search(r"\[\$([^\]-]+)(-\w+)?[^\]]*\]", positive):
        return LOCAL_SIGNS.get(f"{found[1]}{found[2]}".upper(), found[1].strip(" ."))
    # What follows _ or * only takes up room.
    shown = re.sub(r'\[[^\]]*\]|[_*].|General|["\\]', "", positive)
    for word in re.findall(r"[^\d\s#?.,()+%/-]+", shown):
        if unicodedata.category(word[-1]) == "Sc" or (word.upper() in SIGNS and word != "ft"):
            return str(word)
    return None


def currency(cell: str, signs: Iterable[set[str]]) -> str:
    """Return the one currency that the currency cell and the amounts' signs agree on."""
    if cell and cell.upper() not in SIGNS:
        raise ValueError("is an unknown currency. Use a code with an ECB rate, such as USD or EUR")
    possible: set[str] = set(SIGNS.get(cell.upper(), CURRENCIES)).intersection(*signs)
    if not possible:
        raise ValueError("disagrees with the sign on the amount")
    if len(possible) > 1:
        raise ValueError("must be a code such as USD")
    return min(possible)
