"""SQL for a row's currency. An amount that shows another fails the file."""

from usagemart.extract.currencies import CURRENCIES
from usagemart.quoting import literal
from usagemart.sources.bills.format import Format
from usagemart.sources.bills.reading.cells import Cells

SIGN_AGREES = """case
    when sign in ('€', '£') then {0} = if(sign = '€', 'EUR', 'GBP')
    when sign = '$' then {0} not in ('EUR', 'GBP')
    when sign like '%$' then starts_with({0}, replace(rtrim(sign, '$'), 'R', 'BR'))
    when length(sign) = 1 then {0} not in ('EUR', 'GBP', 'USD')
    else nullif(sign, '') = {0}
end"""


def sign(cells: Cells) -> str:
    """The currency that an amount such as €5 or 5 USD shows."""
    for cell in cells.raw(cells.settings.get("amount", "BilledCost")):
        sign = f"regexp_extract({cell}, '[A-Z]{{0,2}}[$]|\\p{{Sc}}|[A-Z]{{3}}')"
        return f"case when try_cast({cell} as double) is null then {sign} end"
    return "null::varchar"


def code(cells: Cells, format: Format) -> str:
    given = cells.settings.get("currency", "").upper()
    last = cells.bad("it names no currency. Give it one with the setting `currency`")
    if given in CURRENCIES or not format.total:
        last = literal(given) if given in CURRENCIES else "null"
    code = f"coalesce(upper({format.currency(cells)}), {last})"
    is_known = f"{{}} in ({', '.join(map(literal, sorted(CURRENCIES)))})"
    code = cells.checked(code, is_known, "is not a currency that has an ECB rate")
    return cells.checked(code, SIGN_AGREES, "is the currency, but the amount shows another")
