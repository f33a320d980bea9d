"""OpenAI's tables: cost, one for each kind of usage, and the directories of users and projects."""

from collections.abc import Sequence
from functools import partial
from urllib.parse import quote

from usagemart.extract.columns import BOOLEAN, INTEGER, TEXT, Column
from usagemart.extract.errors import VendorError
from usagemart.extract.feeds import Daily, Feed, Snapshot
from usagemart.extract.has_more import paged
from usagemart.extract.http import Api, Row
from usagemart.extract.shapes import text_at
from usagemart.sources.openai.costs import COSTS
from usagemart.sources.openai.reports import BUCKET_COLUMNS, ORGANIZATION, report

BY_MODEL = ("project_id", "user_id", "model")


def directory(path: str, api: Api, **params: str) -> list[Row]:
    return paged(api, ORGANIZATION + path, {"limit": 100, **params}, "after", "last_id")


def service_accounts(api: Api) -> list[Row]:
    """They are listed by project, and their use looks like anyone's who is not in the directory."""

    def of_project(project: Row) -> list[Row]:
        try:
            path = f"/projects/{quote(text_at(project, 'id'), safe='')}/service_accounts"
            return directory(path, api)
        except VendorError as error:
            if error.status not in (403, 404):
                raise
            return []

    return [row for rows in api.each(of_project, directory("/projects", api)) for row in rows]


def usage(
    kind: str,
    counters: Sequence[str],
    optional_counters: Sequence[str] = (),
    group_by: Sequence[str] = BY_MODEL,
    may_be_absent: bool = False,
) -> Daily:
    return Daily(
        name=kind,
        fetch=partial(report, f"/usage/{kind}", group_by, 31),
        dated_by="start_time",
        window_days=93,
        unique_by=[*group_by, "extra"],
        may_be_absent=may_be_absent,
        columns=[
            *BUCKET_COLUMNS,
            *(Column(name, TEXT, "optional") for name in group_by),
            *(Column(name, INTEGER) for name in counters),
            *(Column(name, INTEGER, "optional") for name in optional_counters),
        ],
    )


tool_usage = partial(usage, may_be_absent=True)

FEEDS: list[Feed] = [
    COSTS,
    usage(
        "completions",
        ["num_model_requests", "input_tokens", "output_tokens"],
        ["input_cached_tokens", "input_cache_write_tokens"],
    ),
    usage("embeddings", ["num_model_requests", "input_tokens"]),
    usage("moderations", ["num_model_requests", "input_tokens"]),
    usage("images", ["num_model_requests", "images"]),
    usage("audio_speeches", ["num_model_requests", "characters"]),
    usage("audio_transcriptions", ["num_model_requests", "seconds"]),
    tool_usage("web_search_calls", ["num_requests"], ["num_model_requests"]),
    tool_usage("file_search_calls", ["num_requests"], group_by=["project_id", "user_id"]),
    tool_usage("code_interpreter_sessions", ["num_sessions"], group_by=["project_id"]),
    tool_usage("vector_stores", ["usage_bytes"], group_by=["project_id"]),
    Snapshot(
        name="users",
        fetch=partial(directory, "/users"),
        id_column="id",
        columns=[
            Column("id", TEXT),
            Column("email", TEXT, "optional"),
            Column("is_service_account", BOOLEAN, "optional"),
        ],
    ),
    Snapshot(
        name="service_accounts",
        fetch=service_accounts,
        id_column="id",
        optional=True,
        columns=[Column("id", TEXT), Column("name", TEXT, "optional")],
    ),
    Snapshot(
        name="projects",
        fetch=partial(directory, "/projects", include_archived="true"),
        id_column="id",
        optional=True,
        columns=[Column("id", TEXT), Column("name", TEXT, "optional")],
    ),
]
