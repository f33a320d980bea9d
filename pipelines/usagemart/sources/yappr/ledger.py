"""Reads /billing/consumption so that the result is the same under both of its contracts."""

from datetime import date

from usagemart.extract.errors import BadResponse, VendorError
from usagemart.extract.http import Api, Row
from usagemart.extract.shapes import rows_at
from usagemart.extract.windows import Window

PATH = "/billing/consumption"
CHARGED_PRODUCTS = ("voice_call", "eval_run", "phone_number", "refund")


class Ledger:
    def __init__(self, api: Api) -> None:
        self._api = api
        self._zone: Row = {"timezone": "UTC"}
        # "newer" or "older", once an answer has shown it by where it echoes the request.
        self.contract: str | None = None

    def by_product(self, window: Window) -> list[Row]:
        """Return each day's rows by product. Where rows name none, add the days' totals."""
        rows = self._read(window, group_by="day")
        topups = self._of_product(window, "topup", include_topups="true")
        named = [row | {"scope": "product"} for row in rows if row.get("product")]
        if len(named) == len(rows):
            return [row for row in named if row["product"] != "topup"] + topups
        answers = [self._of_product(window, name) for name in CHARGED_PRODUCTS]
        parts = [row for answer in answers for row in answer]
        if all(answer and _amounts(answer) == _amounts(answers[0]) for answer in answers):
            self._api.warn("the product filter is ignored, so charges have no product.")
            parts, topups = [], []
        others = [row for row in named if row["product"] not in (*CHARGED_PRODUCTS, "topup")]
        # The totals are read again, last, so that a charge made meanwhile cannot exceed them.
        totals = [row | {"scope": "total"} for row in self._read(window, group_by="day")]
        return parts + others + topups + totals

    def by_agent(self, day: date) -> list[Row]:
        """Return one day's voice spend by agent."""
        rows = self._read(Window(day, day), group_by="agent", product="voice_call")
        return [
            row | {"scope": "agent", "product": "voice_call", "period": str(day)} for row in rows
        ]

    def _of_product(self, window: Window, product: str, **params: str) -> list[Row]:
        rows = self._read(window, group_by="day", product=product, **params)
        if any(row.get("product") not in (None, "", product) for row in rows):
            raise BadResponse(f"the answer for {product} holds other products.")
        return [row | {"scope": "product", "product": product} for row in rows]

    def _read(self, window: Window, **params: str) -> list[Row]:
        # `to` is exclusive in one contract and inclusive in the other. The day's last microsecond
        # serves both; midnight would count the next day's first charge.
        params |= {"from": f"{window.first}T00:00:00Z", "to": f"{window.last}T23:59:59.999999Z"}
        try:
            body = self._api.get(PATH, params | self._zone)
        except VendorError as error:
            if error.status != 400 or not self._zone:
                raise
            # The older contract has no `timezone`, and may refuse it.
            body = self._api.get(PATH, params)
            self._zone = {}
        echo = body.get("range")
        if isinstance(echo, dict) and echo.get("timezone") not in (None, "UTC", "Etc/UTC"):
            raise BadResponse("the answer's days are not UTC days.")
        self.contract = "newer" if isinstance(echo, dict) else "older" if "from" in body else None
        return rows_at(body, "data")


def _amounts(rows: list[Row]) -> list[Row]:
    return [row | {"product": None} for row in rows]
