"""Tells from a node's Jinja whether it gives the same SQL in every run.

This runs in dbt's process.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any

from dbt.context.providers import ModelContext, TestContext
from dbt_common.clients.jinja import get_environment
from jinja2 import TemplateError, meta, nodes

from usagemart.transform.dbt.nodes import texts

DBTS_OWN = ("dbt", "dbt_duckdb")
# All that dbt gives a template, but for macros. Any other name is merely undefined.
CONTEXT = {
    *(name for context in (ModelContext, TestContext) for name in context._context_members_),
    *("builtins", "context"),
}
# These give the same text for the same project and environment.
STEADY = {
    *("ref", "source", "env_var", "config", "this", "target", "return", "exceptions", "execute"),
    *("zip", "zip_strict", "set", "set_strict", "fromjson", "tojson", "fromyaml", "toyaml"),
    *("database", "schema", "diff_of_two_dicts", "adapter.type"),
    *("log", "print", "api", "local_md5", "project_name", "dbt_version", "adapter.quote"),
    *("test_not_null", "test_unique", "test_accepted_values", "test_relationships"),
}
# These look at the clock or the catalog, and write nothing. Any other may run any statement.
CHANGING = {
    *("modules", "run_started_at", "invocation_id", "thread_id", "random", "target.path"),
    *("flags", "invocation_args_dict", "selected_resources", "graph", "model", "load_relation"),
    *("is_incremental", "adapter.get_relation", "adapter.get_columns_in_relation"),
}
UNREADABLE = "Jinja that cannot be read"


class Templates:
    def __init__(self, manifest: Any, config: Any) -> None:
        self._packages = {macro.package_name for macro in manifest.macros.values()}
        self._bodies: dict[str, list[str]] = defaultdict(list)
        for macro in manifest.macros.values():
            if macro.package_name not in DBTS_OWN or macro.name not in STEADY | CHANGING:
                self._bodies[macro.name].append(macro.macro_sql)
        # A variable's value is itself a template, which is rendered wherever it is used.
        for project in config.load_dependencies().values():
            values = project.vars.to_dict()
            self._bodies["var"] += texts(values)
            for scope in [values, *(value for value in values.values() if isinstance(value, dict))]:
                for name, value in scope.items():
                    self._bodies[f"var {name}"] += texts(value)

    def uses(self, node: Any) -> dict[str, str]:
        """Return what a node takes from dbt's context, each with the name that leads to it."""
        found: dict[str, str] = {}
        waiting = [(name, name) for text in _templates(node) for name in _free_names(text)]
        while waiting:
            name, first = waiting.pop()
            package, _, member = name.partition(".")
            if package in self._packages and member:
                name = member
            if name not in found:
                found[name] = first
                waiting += [(n, first) for t in self._bodies.get(name, []) for n in _free_names(t)]
        return {
            name: first
            for name, first in sorted(found.items())
            if name in self._packages or self._is_context(name)
        }

    def _is_context(self, name: str) -> bool:
        is_special = name in CHANGING or name == UNREADABLE
        return name not in self._bodies and (is_special or name.split(".")[0] in CONTEXT)


def changing(uses: dict[str, str]) -> str | None:
    return next((first for name, first in uses.items() if _root(name) in CHANGING), None)


def writing(uses: dict[str, str]) -> str | None:
    harmless = STEADY | CHANGING
    return next((first for name, first in uses.items() if _root(name) not in harmless), None)


def _root(name: str) -> str:
    return name if name in STEADY | CHANGING else name.split(".")[0]


def _templates(node: Any) -> list[str]:
    """Return a node's Jinja: its code and, for a generic test, its arguments."""
    arguments = texts(getattr(getattr(node, "test_metadata", None), "kwargs", {}))
    # dbt puts the braces around an argument that is a call.
    calls = [
        f"{{{{ {text} }}}}"
        for text in arguments
        if text.split("(")[0].strip() in ("env_var", "ref", "var", "source", "doc") and "(" in text
    ]
    return [node.raw_code, *arguments, *calls]


@cache
def _free_names(template: str) -> set[str]:
    """Return the names that a template does not define, such as `ref` and `adapter.execute`."""
    if "{" not in template:
        return set()
    try:
        tree = get_environment().parse(template)
        free = meta.find_undeclared_variables(tree)
    except TemplateError:
        return {UNREADABLE}
    filters = {node.name for node in tree.find_all(nodes.Filter)}
    return {*_names(tree, free), *(filters & {"random"})}


def _names(node: nodes.Node, free: set[str]) -> Iterator[str]:
    children = list(node.iter_child_nodes())
    match node:
        case nodes.Call(node=nodes.Name(name="var"), args=[nodes.Const(value=name), *_]):
            yield f"var {name}"
            children.pop(0)
        case nodes.Call(
            node=nodes.Getattr(node=nodes.Name(name="adapter"), attr="dispatch"),
            args=[nodes.Const(value=name), *_],
        ):
            yield from (f"default__{name}", f"duckdb__{name}")
            children.pop(0)
        case nodes.Getattr(node=nodes.Name(name=name), attr=member) if name in free:
            yield f"{name}.{member}"
            children.pop(0)
        case nodes.Name(name=name) if name in free:
            yield name
    for child in children:
        yield from _names(child, free)
