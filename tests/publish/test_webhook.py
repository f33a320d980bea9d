"""The webhook against Slack's limit, on a clock that only waiting moves."""

from contextlib import closing

import duckdb
import pytest

from tests.support import Warnings
from usagemart.publish.webhook import send_alerts
from usagemart.settings import read_settings
from usagemart.simulator import Response, Server

OK = Response(200, "ok")
THREE_MESSAGES = """
    create schema meta;
    create table meta.sent_alerts (alert_key varchar, severity integer);
    create table fct_alerts as
    select n::varchar as alert_key, 2 as severity, 'warning' as level, 'no. ' || n as message
    from range(50) as numbers (n)
"""


def refusal(seconds=None):
    return Response(429, "rate_limited", {} if seconds is None else {"Retry-After": seconds})


@pytest.mark.parametrize(
    ("answers", "seconds", "sent", "cause"),
    [
        ([OK, OK, OK], [0, 1, 2], 50, None),
        ([OK, refusal("30"), OK, OK], [0, 1, 31, 32], 50, None),
        ([refusal(), refusal("0"), refusal("soon"), OK, OK, OK], [0, 1, 2, 3, 4, 5], 50, None),
        ([OK, *[refusal("2")] * 5], [0, 1, 3, 5, 7, 9], 20, "HTTP 429, on 5 tries"),
        ([refusal("3600")], [0], 0, "a wait of 3600 s"),
        ([refusal("60"), OK, refusal("60")], [0, 60, 61], 20, "a wait of 60 s"),
        ([OK, Response(500)], [0, 1], 20, "HTTP 500"),
    ],
)
def test_messages_go_a_second_apart_and_a_429_is_waited_out_within_bounds(
    tmp_path, monkeypatch, answers, seconds, sent, cause
):
    waits, arrivals, warnings = [], [], Warnings()
    monkeypatch.setattr("usagemart.publish.webhook.sleep", waits.append)

    def answer(request, quota):
        arrivals.append(sum(waits))
        return answers[len(arrivals) - 1]

    with closing(Server(answer)) as server, duckdb.connect() as connection:
        connection.execute(THREE_MESSAGES)
        settings = read_settings(tmp_path, {"USAGEMART__WEBHOOK_URL": server.url})
        send_alerts(connection, settings, warnings)
        assert connection.execute("select count(*) from meta.sent_alerts").fetchall() == [(sent,)]

    assert arrivals == seconds
    assert sum(waits) == seconds[-1]
    texts = [request.json["text"] for request in server.requests if request.status == 200]
    lines = [line for text in texts for line in text.splitlines()[1:]]
    assert len(lines) == len(set(lines)) == sent
    assert [cause in warning for warning in warnings] == ([True] if cause else [])
