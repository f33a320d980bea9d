"""What a run and dbt's process say to each other, each as one line of JSON."""

import msgspec

from usagemart.transform.plan import Plan


class PlanRequest(msgspec.Struct, tag=True):
    """Asks for a plan. Of the earlier one, the nodes that are unchanged are not compiled again."""

    earlier: Plan | None
    reuses_earlier: bool = True


class ParseResult(msgspec.Struct):
    """A project with errors has no plan, and nothing of it is built."""

    errors: list[str]
    plan: Plan | None = None


class BuildRequest(msgspec.Struct, tag=True):
    """Asks for `dbt build`, with these options."""

    options: list[str]
    # By id, what a node is to be built after. dbt knows only of what it names with `ref`.
    parents: dict[str, list[str]]


class Problem(msgspec.Struct):
    # None if it is of no one node, or of a hook.
    node: str | None
    message: str
    is_warning: bool = False
    # Of a test: how many rows it found, and by which query.
    rows: int | None = None
    sql: str | None = None


class BuildResult(msgspec.Struct):
    problems: list[Problem]
    # The ids of the nodes that dbt did not skip.
    ran: set[str] = set()
