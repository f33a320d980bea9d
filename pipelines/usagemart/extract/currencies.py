"""The currencies that can be converted: the euro, and those with a daily ECB rate."""

import re

CURRENCIES = frozenset(
    re.findall(
        r"\w+",
        "EUR AUD BRL CAD CHF CNY CZK DKK GBP HKD HUF IDR ILS INR ISK JPY KRW MXN MYR NOK NZD PHP "
        "PLN RON SEK SGD THB TRY USD ZAR",
    )
)
