"""GitHub's billed usage, held to its summary."""

from collections.abc import Iterator
from datetime import UTC, date, datetime
from decimal import Decimal

from usagemart.extract.columns import DECIMAL, TEXT, TIMESTAMP, Column
from usagemart.extract.errors import BadResponse, VendorError
from usagemart.extract.feeds import Daily, Day
from usagemart.extract.http import Api, Row
from usagemart.extract.shapes import rows_at, text_at
from usagemart.extract.windows import Window
from usagemart.sources.github.owner import ENTERPRISE, owner_of

HISTORY_DAYS = 730
AMOUNTS = [Column("netAmount", DECIMAL), Column("grossAmount", DECIMAL)]
ROUNDING = Decimal("0.01")


def usage(api: Api, window: Window) -> Iterator[Day]:
    doubts = []
    try:
        for day in api.each(Billing(api).day, reversed(window.days)):
            doubts += [day.doubt] if day.doubt else []
            yield day
    except VendorError as error:
        if error.status != 404:
            raise
        raise VendorError(
            f"{error} Check the name of the organization or enterprise, that api_key may read its "
            "billing, and that it is on the enhanced billing platform.",
            404,
        ) from None
    if doubts:
        api.warn(
            f"usage disagrees with GitHub's summary on {len(doubts)} of {len(window.days)} days: "
            f"{doubts[0]}. Every load asks for them again until that is mended."
        )


class Billing:
    """Asks day by day, since a longer period can come as one total that is dated the 1st."""

    def __init__(self, api: Api) -> None:
        self._api, self._owner = api, owner_of(api)
        self._today = datetime.now(UTC).date()
        self._has_summary = True
        # Asked for no cost center, an enterprise gives only the use outside them all.
        self._centers: dict[str | None, str | None] = {None: None}
        if self._owner.enterprise:
            listed = rows_at(api.get(f"{self._owner.billing}/cost-centers"), "costCenters")
            self._centers |= {text_at(center, "id"): text_at(center, "name") for center in listed}

    def day(self, day: date) -> Day:
        period = {"year": day.year, "month": day.month, "day": day.day}
        rows, lacks_list = [], False
        for id_, name in self._centers.items():
            body = self._api.get(f"{self._owner.billing}/usage", period | {"cost_center_id": id_})
            asked = {"enterprise": self._owner.enterprise, "costCenterId": id_, "costCenter": name}
            # The list is optional. Only the summary can tell whether it was left out or lost.
            lacks_list |= not body
            rows += [row | asked for row in rows_at(body, "usageItems")] if body else []
        rows = USAGE.by_day(Window(day, day), rows)[day]

        # Today's use grows between two requests.
        is_comparable = 0 < (self._today - day).days <= HISTORY_DAYS
        summary = self._summary(period) if is_comparable or (lacks_list and not rows) else None
        doubt = None if summary is None else _difference(day, _totals(rows), summary)
        if doubt and lacks_list:
            raise BadResponse(f"the answer has no `usageItems`, and {doubt}.")
        keeps_stored = not rows and (doubt or (lacks_list and summary is None))
        return Day(day, None if keeps_stored else rows, doubt=doubt)

    def _summary(self, period: Row) -> list[Decimal] | None:
        if self._has_summary:
            try:
                body = self._api.get(f"{self._owner.billing}/usage/summary", period)
                return _totals(rows_at(body, "usageItems"))
            except VendorError as error:
                self._has_summary = False
                self._api.warn(f"usage was not checked against GitHub's summary: {error}")
        return None


def _totals(rows: list[Row]) -> list[Decimal]:
    return [sum(column.read(rows).to_pylist(), Decimal()) for column in AMOUNTS]


def _difference(day: date, totals: list[Decimal], summary: list[Decimal]) -> str | None:
    for column, ours, theirs in zip(AMOUNTS, totals, summary, strict=True):
        if abs(ours - theirs) > ROUNDING:
            return f"{column.field} of {day} sums to {ours:.2f}, but the summary has {theirs:.2f}"
    return None


USAGE = Daily(
    name="usage",
    fetch=usage,
    dated_by="date",
    window_days=365,
    columns=[
        Column("date", TIMESTAMP),
        ENTERPRISE,
        Column("costCenterId", TEXT, "optional"),
        Column("costCenter", TEXT, "optional"),
        Column("organizationName", TEXT, "optional"),
        Column("repositoryName", TEXT, "optional"),
        Column("product", TEXT),
        Column("sku", TEXT),
        Column("quantity", DECIMAL),
        Column("unitType", TEXT),
        Column("pricePerUnit", DECIMAL, "optional"),
        Column("discountAmount", DECIMAL, "optional"),
        *AMOUNTS,
    ],
)
