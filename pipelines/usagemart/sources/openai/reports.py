"""The request that cost and every kind of usage share."""

from collections.abc import Iterator, Sequence

from usagemart.extract.columns import EPOCH_SECONDS, TEXT, Column
from usagemart.extract.has_more import bucketed
from usagemart.extract.http import Api, Row
from usagemart.extract.windows import Window

ORGANIZATION = "/v1/organization"
# Each result says what it is. That is declared so as not to fill `extra`.
BUCKET_COLUMNS = [Column("start_time", EPOCH_SECONDS), Column("object", TEXT, "optional")]


def report(
    path: str, group_by: Sequence[str], limit: int, api: Api, window: Window
) -> Iterator[list[Row]]:
    params = {
        "start_time": int(window.start.timestamp()),
        "end_time": int(window.end.timestamp()),
        "bucket_width": "1d",
        "group_by": group_by,
        "limit": limit,
    }
    return bucketed(api, ORGANIZATION + path, params, "start_time")
