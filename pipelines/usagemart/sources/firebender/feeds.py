"""Firebender's tables."""

from collections.abc import Iterator
from datetime import date

from usagemart.extract.columns import (
    BOOLEAN,
    DECIMAL,
    EPOCH_MILLISECONDS,
    INTEGER,
    TEXT,
    TIMESTAMP,
    Column,
)
from usagemart.extract.feeds import SHORT_LOOKBACK_DAYS, Daily
from usagemart.extract.http import Api, Row
from usagemart.extract.records import Rows, page_decoder, records_at
from usagemart.extract.shapes import cursor_at, pages, rows_at
from usagemart.extract.windows import Window

PAGE_SIZE = 500


def daily_usage(api: Api, window: Window) -> Iterator[list[Row]]:
    yield rows_at(api.post("/v2/organization/daily-usage-data", _range(window)), "data")


def model_requests(api: Api, window: Window) -> Iterator[Rows]:
    def ask(cursor: str | None) -> Row:
        body = _range(window) | {"limit": PAGE_SIZE} | ({"cursor": cursor} if cursor else {})
        return api.post("/v2/organization/model-requests", body, expected=PAGE_OF_REQUESTS)

    for page in pages(ask, lambda page: cursor_at(page, "nextCursor", "data")):
        yield records_at(page, "data")


def _range(window: Window) -> Row:
    # If `endDate` is inclusive, the next midnight's rows come too, and are dropped.
    start, end = window.start.timestamp(), window.end.timestamp()
    return {"startDate": int(start) * 1000, "endDate": int(end) * 1000}


DAILY_USAGE = Daily(
    name="daily_usage",
    fetch=daily_usage,
    dated_by="date",
    # It has no pages, so a longer window of a few thousand people would be too large an answer.
    window_days=14,
    unique_by=["date", "email"],
    columns=[
        Column("date", EPOCH_MILLISECONDS),
        Column("email", TEXT),
        Column("ideOpened", BOOLEAN),
        Column("agentPrompts", INTEGER),
        Column("agentAccepts", INTEGER),
        Column("agentFullAccepts", INTEGER),
        Column("agentAcceptedLinesAdded", INTEGER),
        Column("agentAcceptedLinesRemoved", INTEGER),
        Column("inlineEdits", INTEGER),
        Column("inlineEditAccepts", INTEGER),
        Column("inlineAcceptedLinesAdded", INTEGER),
        Column("inlineAcceptedLinesRemoved", INTEGER),
        Column("autocompleteAccepts", INTEGER),
        Column("autocompleteShown", INTEGER),
        Column("autocompleteAcceptedCharactersAdded", INTEGER),
        Column("autocompleteAcceptedCharactersRemoved", INTEGER),
    ],
)

MODEL_REQUESTS = Daily(
    name="model_requests",
    fetch=model_requests,
    dated_by="timestamp",
    # Far inside the cap: a window's pages come one by one, and are held until it is complete.
    window_days=7,
    lookback_days=SHORT_LOOKBACK_DAYS,
    earliest=date(2025, 12, 31),
    id_column="request_id",
    columns=[
        Column("requestId", TEXT),
        Column("timestamp", TIMESTAMP),
        Column("email", TEXT, "nullable"),
        Column("model", TEXT, "nullable"),
        Column("mode", TEXT, "optional"),
        Column("spendType", TEXT),
        Column("costUsd", DECIMAL, "nullable"),
        Column("inputTokens", INTEGER),
        Column("cacheReadTokens", INTEGER),
        Column("cacheWriteTokens", INTEGER),
        Column("outputTokens", INTEGER),
        Column("totalTokens", INTEGER, "optional"),
    ],
)
PAGE_OF_REQUESTS = page_decoder(MODEL_REQUESTS.columns, "data", "nextCursor")
