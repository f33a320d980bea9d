"""Ways to load the bulk simulator's requests into ./result.duckdb, each run as its own process.

Imports are inside the functions, because each way pays for its own.
"""

import os
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

PATH = "/v2/organization/model-requests"


def setting(name):
    return os.environ[f"SOURCES__FIREBENDER__{name}"]


def windows():
    """Yield request bodies that cover the history in the API's longest windows."""
    start = datetime.fromisoformat(setting("START_DATE")).replace(tzinfo=UTC)
    while start < datetime.now(UTC):
        end = start + timedelta(days=90)
        yield {
            "startDate": int(start.timestamp()) * 1000,
            "endDate": int(end.timestamp()) * 1000,
            "limit": 500,
        }
        start = end


def tutorial(**run_options):
    """dlt's rest_api source with an incremental cursor and a merge, otherwise on its defaults."""
    import dlt
    from dlt.sources.rest_api import rest_api_source

    [body] = windows()
    start = datetime.fromtimestamp(body["startDate"] / 1000, UTC)
    source = rest_api_source(
        {
            "client": {
                "base_url": setting("BASE_URL"),
                "auth": {"type": "api_key", "name": "X-API-Key", "api_key": setting("API_KEY")},
            },
            "resources": [
                {
                    "name": "model_requests",
                    "primary_key": "requestId",
                    "write_disposition": "merge",
                    "endpoint": {
                        "path": PATH,
                        "method": "POST",
                        "json": body,
                        "data_selector": "data",
                        "paginator": {
                            "type": "cursor",
                            "cursor_path": "nextCursor",
                            "cursor_body_path": "cursor",
                        },
                        "incremental": {
                            "cursor_path": "timestamp",
                            "initial_value": f"{start - timedelta(days=1):%Y-%m-%dT%H:%M:%SZ}",
                        },
                    },
                }
            ],
        }
    )
    destination = dlt.destinations.duckdb("result.duckdb")
    pipeline = dlt.pipeline(
        "tutorial", "dlt", destination=destination, dataset_name="raw_firebender"
    )
    pipeline.run(source, **run_options)


def tutorial_with_parquet():
    tutorial(loader_file_format="parquet")


def floor():
    """Page the server into a file and have DuckDB read it: no checks, no merge, no models."""
    import duckdb
    import requests

    with requests.Session() as session, Path("pages.json").open("wb") as file:
        session.trust_env = False
        session.headers["X-API-Key"] = setting("API_KEY")
        for body in windows():
            while True:
                page = session.post(setting("BASE_URL") + PATH, json=body).content
                file.write(page + b"\n")
                cursor = page[page.rindex(b":") + 1 : -1].strip(b'"').decode()
                if cursor == "null":
                    break
                body["cursor"] = cursor
    with duckdb.connect("result.duckdb") as connection:
        connection.execute(
            "create schema raw_firebender; create table raw_firebender.model_requests as "
            "select * rename (inputTokens as input_tokens, costUsd as cost_usd, "
            "spendType as spend_type) "
            "from (select unnest(data, recursive := true) from read_json('pages.json'))"
        )


def usagemart():
    """What `usagemart load` does before dbt."""
    from usagemart.extract.feeds import Run
    from usagemart.listener import Listener
    from usagemart.load import extraction, raw
    from usagemart.settings import read_settings
    from usagemart.warehouse.database import working_file
    from usagemart.warehouse.lock import exclusive

    settings = read_settings()
    with exclusive(settings.folder), working_file(settings) as connection:
        raw.declare_tables(connection)
        run = Run(datetime.now(UTC))
        outcomes = extraction.extract(connection, settings, settings.accounts, run, Listener())
    assert not any(outcome.errors for outcome in outcomes), outcomes
    settings.folder.working.rename("result.duckdb")


if __name__ == "__main__":
    globals()[sys.argv[1]]()
