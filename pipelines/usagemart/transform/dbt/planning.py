"""Makes a plan of a parsed project. This runs in dbt's process."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from dbt.cli.main import dbtRunner
from msgspec.structs import replace

from usagemart.transform.dbt import repeatable
from usagemart.transform.dbt.checks import refusals, withheld_note
from usagemart.transform.dbt.compiling import NodeCompiler
from usagemart.transform.dbt.fingerprint import programs
from usagemart.transform.dbt.messages import ParseResult, PlanRequest
from usagemart.transform.dbt.nodes import is_public, title, why_unpublishable
from usagemart.transform.dbt.parsing import Parsed
from usagemart.transform.graph import link
from usagemart.transform.needs import unmet_needs
from usagemart.transform.plan import Node, Plan
from usagemart.transform.sql.syntax import relation_of
from usagemart.warehouse.marts import Mart
from usagemart.warehouse.versions import digest

BUILT = ("model", "seed", "snapshot", "test")
# Of the profile. Its path is not among them, since a node that reads that is left to dbt.
TARGET = ("name", "schema", "database", "threads", "profile_name", "settings", "external_root")


def plan(
    parsed: Parsed, request: PlanRequest, withheld: list[str], options: list[str]
) -> ParseResult:
    manifest, config = parsed.manifest, parsed.config
    notes = [f"That is {withheld_note(n)}" for n in withheld if f"'{n}'" in str(parsed.errors)]
    if not manifest or notes:
        return ParseResult([*parsed.errors, *notes])
    if errors := refusals(manifest, config, withheld):
        return ParseResult(errors)
    earlier = {node.id: node for node in request.earlier.nodes} if request.earlier else {}
    reused = earlier if request.reuses_earlier else {}
    compiler = NodeCompiler(manifest, config, _shared(manifest, config), reused)
    try:
        built = sorted(name for name, node in manifest.nodes.items() if _is_built(node))
        nodes = {name: compiler.node(name) for name in built}
        # Only now, since dbt sets up its adapter anew for that.
        selected = _selected(built, manifest, config, options)
    except Exception as error:
        return ParseResult([str(error)])
    nodes = {name: nodes[name] for name in selected}
    # dbt passes over an empty file. That must not leave an old table to be read as if it were new.
    needed = {parent for node in nodes.values() for parent in node.parents} | earlier.keys()
    for name in [name for name in selected if manifest.nodes[name].empty]:
        if name in needed and not nodes[name].is_test:
            nodes[name].error = f"{nodes[name].title} is empty."
        else:
            del nodes[name]
    for path, message in parsed.set_aside.items():
        if not (failed := list(_set_aside(path, nodes, earlier, config.project_name))):
            return ParseResult(parsed.errors)
        nodes |= {node.id: replace(node, error=message, digest="") for node in failed}

    database = config.credentials.database
    sources = {
        name: relation_of((source.database, source.schema, source.identifier))
        for name, source in manifest.sources.items()
    }
    because = [*repeatable.all_dbt_because(manifest, config)]
    because += [f"{n.path} ({n.may_write_by})" for n in nodes.values() if n.may_write_by]
    linked = link(list(nodes.values()), sources, is_all_dbt=bool(because))
    public = filter(is_public, map(manifest.nodes.get, selected))
    unpublished = [(title(node), why_unpublishable(node, database)) for node in public]
    warnings = [f"{name} is not published: {why}." for name, why in unpublished if why]
    return ParseResult(
        [],
        Plan(
            nodes=linked,
            time_zone=repeatable.time_zone(config),
            all_dbt_because=list(dict.fromkeys(because)),
            warnings=[*parsed.warnings, *warnings],
            variables=sorted({*manifest.env_vars, *config.project_env_vars}),
            unmet=unmet_needs(linked, sources),
        ),
    )


def _is_built(node: Any) -> bool:
    """dbt disables a test of a model that is not there, and leaves it among the nodes."""
    return node.resource_type in BUILT and bool(node.config.enabled)


def _shared(manifest: Any, config: Any) -> str:
    """Return a digest of all but a node itself and its parents that can decide its SQL."""
    projects = config.load_dependencies().values()
    target = {name: value for name, value in config.to_target_dict().items() if name in TARGET}
    settings = [(project.vars.to_dict(), project.dispatch, project.quoting) for project in projects]
    macros = sorted((name, macro.macro_sql) for name, macro in manifest.macros.items())
    return digest([programs(), macros, repr([target, settings, config.flags])])


def _selected(built: list[str], manifest: Any, config: Any, options: list[str]) -> list[str]:
    """Return the ids of what `dbt build` would run, which a default selector can narrow."""
    if not config.get_default_selector_name():
        return built
    listing = ["list", "--output", "json", "--output-keys", "unique_id", *options]
    result: Any = dbtRunner(manifest).invoke(listing)
    if result.exception:
        raise result.exception
    listed = {json.loads(line)["unique_id"] for line in result.result}
    return [name for name in built if name in listed or manifest.nodes[name].is_ephemeral]


def _set_aside(
    path: str, nodes: dict[str, Node], earlier: dict[str, Node], project: str
) -> Iterator[Node]:
    """Yield the nodes that a file which dbt cannot parse is about, as far as that is known."""
    file = Path(path)
    known = [node for node in earlier.values() if node.path == path and not node.is_test]
    if file.suffix in (".yml", ".yaml"):
        # It may configure or test any node that it names.
        names = set(re.findall(r"name\W+(\w+)", file.read_text(errors="replace")))
        yield from (
            n for n in (earlier | nodes).values() if n.id.split(".")[2] in names and not n.is_test
        )
        yield from known
    elif known:
        yield from known
    else:
        name = file.stem
        yield Node(
            id=f"model.{project}.{name}",
            kind="table",
            schema="main",
            name=name,
            path=path,
            title=f"model {name} ({path})",
            mart=Mart(name, "", {}, is_shipped=False),
        )
