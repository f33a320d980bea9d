"""Pages that are decoded into records give what they would as dicts: the rows, or the refusal."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from usagemart.extract.errors import BadResponse
from usagemart.extract.http import _json_body
from usagemart.extract.records import Record, records_at
from usagemart.extract.transport import Answer, Interrupted
from usagemart.sources.firebender.feeds import MODEL_REQUESTS, PAGE_OF_REQUESTS

# Values as they are spelt in JSON.
TEXTS = st.builds(json.dumps, st.text(min_size=1, max_size=4), ensure_ascii=st.booleans())
COUNTS = st.integers(-(2**63), 2**63 - 1).map(str)
TIMES = st.datetimes().map(lambda moment: f'"{moment.isoformat()}Z"')
COSTS = COUNTS | st.floats(-1e6, 1e6).map(repr) | st.sampled_from(["1E2", "3.75e-8", "-0"])
NULL = st.just("null")
ODD = [
    *("null", "true", '""', '"7"', '"1.5"', "7", "7.0", "7.5", "1e3", "1e400", "NaN", "[]"),
    *('{"a":1.10}', str(2**63), str(2**64), str(-(2**63) - 1), r'"\ud800"', '"\udcff"'),
    *('"2026-03-01"', '"2026-03-01T10:00:00"', '"2026-03-01T10:00:00.123456789+02:00"'),
]
TOKENS = ["inputTokens", "cacheReadTokens", "cacheWriteTokens", "outputTokens"]
ROWS = st.fixed_dictionaries(
    {"requestId": TEXTS, "timestamp": TIMES, "spendType": TEXTS, "costUsd": COSTS | NULL}
    | {"email": TEXTS | NULL, "model": TEXTS | NULL}
    | dict.fromkeys(TOKENS, COUNTS),
    optional={"mode": TEXTS | NULL, "totalTokens": COUNTS | NULL},
)
FIELDS = [*(column.field for column in MODEL_REQUESTS.columns), "undeclared"]
GOOD = (
    dict.fromkeys(["requestId", "email", "model", "mode", "spendType"], '"a"')
    | dict.fromkeys([*TOKENS, "totalTokens"], "1")
    | {"timestamp": '"2026-03-01T10:00:00Z"', "costUsd": "0.1"}
)


def page_of(rows, space=""):
    objects = (",".join(f'"{key}":{space}{value}' for key, value in row) for row in rows)
    data = f",{space}".join(f"{{{pairs}}}" for pairs in objects)
    return f'{{"data":{space}[{data}],"nextCursor":null}}'.encode(errors="surrogateescape")


def decoded(body, expected):
    return records_at(_json_body(Answer(200, {}, body), expected), "data")


def outcome(bodies, expected):
    try:
        rows = [row for body in bodies for row in decoded(body, expected)]
        return MODEL_REQUESTS.to_arrow("default", rows)
    except (BadResponse, Interrupted) as error:
        return type(error), str(error)


def assert_read_alike(*bodies):
    assert outcome(bodies, PAGE_OF_REQUESTS) == outcome(bodies, None)


@st.composite
def pages(draw, are_sound):
    rows = [list(row.items()) for row in draw(st.lists(ROWS, min_size=1, max_size=3))]
    if not are_sound and draw(st.booleans()):
        # A field that is there already comes twice.
        rows[-1].append((draw(st.sampled_from(FIELDS)), draw(st.sampled_from(ODD))))
    rows = [draw(st.permutations(row)) for row in rows]
    return page_of(rows, draw(st.sampled_from(["", " ", "\r\n\t"])))


@settings(deadline=None)
@given(pages(are_sound=True))
def test_sound_rows_become_records_in_any_order_and_spelling(body):
    assert all(isinstance(row, Record) for row in decoded(body, PAGE_OF_REQUESTS))
    assert_read_alike(body)


@settings(deadline=None)
@given(st.lists(pages(are_sound=False), max_size=3))
def test_pages_of_records_and_of_dicts_may_be_mixed(bodies):
    assert_read_alike(*bodies)


@pytest.mark.parametrize("field", FIELDS)
def test_a_field_that_is_odd_or_missing(field):
    others = [pair for pair in GOOD.items() if pair[0] != field]
    for row in [others, *([*others, (field, value)] for value in ODD)]:
        assert_read_alike(page_of([GOOD.items(), row]))


def test_a_page_that_is_odd_or_cut_off():
    body = page_of([GOOD.items()])
    odd = [b"\xef\xbb\xbf" + body, body + b"x", b"[]", b"<html>", page_of([])]
    odd += [body.replace(b"[", b"[null,"), body.replace(b"nextCursor", b"more")]
    for each in [*odd, *(body[:end] for end in range(len(body)))]:
        assert_read_alike(each)
