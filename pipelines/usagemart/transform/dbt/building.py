"""Has dbt build, and says what went wrong. This runs in dbt's process."""

import os
from typing import Any

from dbt.adapters.duckdb.connections import DuckDBConnectionManager
from dbt.cli.main import dbtRunner

from usagemart.errors import OUT_OF_MEMORY
from usagemart.transform.dbt.messages import BuildRequest, BuildResult, Problem
from usagemart.transform.dbt.nodes import title
from usagemart.transform.dbt.parsing import Parsed

FAILED = ("error", "fail", "runtime error", "partial success")
ANOTHER_FILE = (
    "profiles.yml has the target warehouse open {}, which is not this run's working file. "
    "Let its path be env_var('USAGEMART_WORKING_FILE') where that is set."
)


def build(parsed: Parsed, request: BuildRequest, options: list[str]) -> BuildResult:
    if not parsed.manifest:
        return BuildResult([Problem(None, error) for error in parsed.errors])
    # A dry run must not reach the real file, nor a run leave its models in another.
    path, working = parsed.config.credentials.path, os.environ["USAGEMART_WORKING_FILE"]
    if os.path.realpath(path) != os.path.realpath(working):
        return BuildResult([Problem(None, ANOTHER_FILE.format(path))])
    nodes = parsed.manifest.nodes
    for node in nodes.values():
        for parent in nodes.keys() & request.parents.get(node.unique_id, []):
            node.depends_on.add_node(parent)
        # dbt would refill a seed's old columns, and round 0.85 where there were whole numbers.
        if node.resource_type == "seed" and node.config.full_refresh is None:
            node.config.full_refresh = True
    command = ["build", "--exclude-resource-type", "unit_test", *options, *request.options]
    built: Any = dbtRunner(parsed.manifest).invoke(command)
    DuckDBConnectionManager.close_all_connections()  # type: ignore[no-untyped-call]
    results = list(built.result or [])
    problems = [_problem(result) for result in results if result.status in (*FAILED, "warn")]
    if not built.success and all(problem.is_warning for problem in problems):
        problems.append(Problem(None, str(built.exception)))
    return BuildResult(problems, {r.node.unique_id for r in results if r.status != "skipped"})


def _problem(result: Any) -> Problem:
    node, is_out_of_memory = result.node, "Out of Memory Error" in str(result.message)
    message = f"{title(node)}: {OUT_OF_MEMORY if is_out_of_memory else result.message}"
    problem = Problem(node.unique_id, message, is_warning=result.status == "warn")
    if result.status in ("fail", "warn") and node.resource_type == "test":
        problem.rows, problem.sql = result.failures, node.compiled_code
    return problem
