"""A row's currency: what the file shows, or else what the settings say. They must agree."""

import re
from collections.abc import Iterable, Mapping

from usagemart.extract.currencies import CURRENCIES
from usagemart.quoting import literal
from usagemart.sources.bills.format import Format
from usagemart.sources.bills.reading.cells import Cells
from usagemart.sources.bills.records import BadBill
from usagemart.sources.bills.vendor_names import words
from usagemart.spreadsheets.currencies import SIGNS

# Common currencies that have no ECB rate. A heading with one must not pass for another.
WITHOUT_RATE = re.compile(
    r"\b(AED|ARS|BDT|BGN|BHD|CLP|COP|EGP|GHS|JOD|KES|KWD|KZT|LKR|MAD|NGN|OMR|PEN|PKR|QAR|RSD|RUB"
    r"|SAR|TWD|UAH|UYU|VND|XOF)\b|\bNT\$|[₽₴₫₦₸]"
)
SPELT_OUT = {"EURO": "EUR", "EUROS": "EUR", "DOLLARS": "$", "STERLING": "GBP", "RMB": "CNY"}
COLUMN = re.compile(r"(billing|invoice)?currency(code)?|ccy|währung|devise|moneda|valuta")
IN_TITLE = re.compile(r"(?i)\b(?:currency|währung|(?:amounts|prices|costs)(?: are)? in)\b(.{1,12})")
# Such an amount is in another currency than the row's.
CONVERTED = {"converted", "home", "base", "reporting", "local", "functional"}
UNNAMED = "it names no currency. Give it one with the setting `currency`"


def is_code(text: str) -> bool:
    return text in CURRENCIES or bool(WITHOUT_RATE.fullmatch(text))


def signs_in(text: str) -> list[str]:
    """Return the signs and codes in a heading such as `Cost £`, `Amount (EUR)` or `cost_usd`."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text)
    if found := WITHOUT_RATE.search(text):
        return [found[0]]
    parts = re.findall(r"(?:\b[A-Za-z]{1,2} ?)?[$¥]|[^\W\d]+|\S", text)
    signs = []
    for part in parts:
        spelt = SPELT_OUT.get(part.upper(), part.upper().replace(" ", ""))
        if spelt not in SIGNS and spelt[-1] in "$¥":
            spelt = spelt[-1]
        if spelt in SIGNS and part not in ("try", "Try", "ft"):
            signs.append(spelt)
    return signs


def possible(signs: Iterable[str]) -> set[str]:
    """Return the currencies that all of these signs may stand for."""
    return set(CURRENCIES).intersection(*(SIGNS.get(sign, ()) for sign in signs))


def shown_above(cells: Cells, *amounts: str) -> dict[str, list[str]]:
    """Return the signs in the amounts' headings, or else in the title, by where they stand."""
    shown = {f"the heading {heading!r}": signs_in(heading) for heading in amounts}
    if not any(len(possible(signs)) < 2 for signs in shown.values()):
        said = [found[1] for line in cells.lines_above for found in IN_TITLE.finditer(line)]
        shown["the title"] = [sign for text in said for sign in signs_in(text)[:1]]
    return {where: signs for where, signs in shown.items() if signs}


def column_for(cells: Cells, amount: str) -> str | None:
    """Return the heading of the only column that names an amount's currency."""
    found = [h for h in cells.headings if COLUMN.fullmatch("".join(words(h)))]
    is_own = len(possible(signs_in(amount))) == 1 or CONVERTED & set(words(amount))
    return found[0] if len(found) == 1 and not is_own else None


def sign(cells: Cells, amount: str | None = None) -> str:
    """SQL for the currency that an amount such as €5 or 5 USD shows."""
    return cells.sign(amount or cells.settings.get("amount", "BilledCost"))


def code(cells: Cells, format: Format) -> str:
    """SQL for a row's currency, where the column `sign` holds its amount's."""
    given = cells.settings.get("currency", "").upper()
    amounts = [cells.settings[key] for key in ("amount", "billed_amount") if key in cells.settings]
    allowed = _allowed(shown_above(cells, *amounts) if amounts else {}, given)
    column = format.currency(cells)
    if amounts and given in ("", *CURRENCIES) and (own := column_for(cells, amounts[0])):
        column = cells.text(own)
    last = cells.bad(UNNAMED)
    last = f"coalesce({_if_one('by_sign')}, {last})" if format.total else "null"
    code = f"coalesce({_if_one('by_row')}, {literal(min(allowed)) if len(allowed) == 1 else last})"
    checks = {
        _listed(CURRENCIES): "is not a currency that has an ECB rate",
        "by_sign": "is the currency, but the amount shows another",
        "by_row": "is the currency, but the row names another",
    }
    if amounts and allowed != CURRENCIES:
        source = "the setting `currency`" if given in CURRENCIES else "the heading or the title"
        checks[_listed(allowed)] = f"is the row's currency, but {source} says otherwise"
    failures = " ".join(
        f"when not list_contains(split({codes}, '|'), code) then {cells.bad(cause, 'code')}"
        for codes, cause in checks.items()
    )
    return _let(
        f"case {failures} else code end",
        row_says=f"upper({column})",
        by_row=_codes("row_says"),
        by_sign=_codes("sign"),
        code=code,
    )


def _let(sql: str, **values: str) -> str:
    """Name values for an expression. Written out at each use, they take long to plan."""
    for name, value in reversed(values.items()):
        sql = f"list_transform([({value})::varchar], lambda {name}: {sql})[1]"
    return sql


def _allowed(above: Mapping[str, list[str]], given: str) -> set[str]:
    """Return the currencies that the setting, the headings and the title leave possible."""
    allowed, source = {given} & CURRENCIES or set(CURRENCIES), f"the setting `currency` is {given}"
    for where, signs in above.items():
        shown = f"{where} shows {' and '.join(signs)}"
        if not possible(signs):
            raise BadBill(f"{shown}, which is not one currency that has an ECB rate")
        if not (allowed := allowed & possible(signs)):
            raise BadBill(f"{shown}, but {source}")
        source = source if given in CURRENCIES else shown
    return allowed


def _listed(codes: Iterable[str]) -> str:
    return literal("|".join(sorted(codes)))


def _codes(sign: str) -> str:
    """SQL for the codes that a sign may stand for, with | between. Other text stands for itself."""
    # Looked up in a text, since a map takes long to plan, and that is paid for each file.
    table = "".join(f" {k}={'|'.join(sorted(v))}" for k, v in SIGNS.items() if k not in CURRENCIES)
    found = f"split_part(split_part({literal(table)}, ' ' || {sign} || '=', 2), ' ', 1)"
    return f"coalesce(nullif({found}, ''), {sign})"


def _if_one(codes: str) -> str:
    return f"if(contains({codes}, '|'), null, {codes})"
