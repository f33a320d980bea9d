"""How the nodes of a plan depend on each other."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from usagemart.transform.plan import Node


def link(nodes: list[Node], sources: Mapping[str, str], is_all_dbt: bool) -> list[Node]:
    """Settle each node's parents and who runs it, and return them in the order of a build.

    A table that a node's SQL names without `ref` is a parent too.
    """
    stored = [node for node in nodes if not node.is_test and node.kind != "ephemeral"]
    ids = {relation: name for name, relation in sources.items()}
    ids |= {node.relation: node.id for node in stored}
    ordered = _in_order(nodes, ids)
    for node in ordered:
        if node.is_test and not node.tested:
            node.tested = node.parents
        if node.relation in node.reads.relations and not node.is_test:
            node.needs_dbt_for = node.needs_dbt_for or "reads its own table"
    left = descendants(ordered, [node.id for node in ordered if node.needs_dbt_for])
    for node in ordered:
        node.is_left_to_dbt = is_all_dbt or node.id in left
    return ordered


def _in_order(nodes: list[Node], ids: Mapping[str, str]) -> list[Node]:
    """Each test follows the last of its parents. A name that would close a cycle is left out."""
    by_id = {node.id: node for node in nodes}
    for node in nodes:
        named = {ids[relation] for relation in node.reads.relations if relation in ids}
        for parent in sorted(named.difference(node.parents)):
            is_new = parent not in ancestors(nodes, node.parents)
            if is_new and node.id not in ancestors(nodes, [parent]):
                node.parents = [*node.parents, parent]
    places: dict[str, int] = {}

    def place(node: Node) -> int:
        if node.id not in places:
            places[node.id] = 0
            after = [place(by_id[parent]) for parent in node.parents if parent in by_id]
            places[node.id] = max(after, default=0) + (not node.is_test)
        return places[node.id]

    return sorted(nodes, key=lambda node: (place(node), node.is_test, node.id))


def descendants(nodes: Iterable[Node], ids: Iterable[str]) -> set[str]:
    """Return these ids, and those of all that is built from them."""
    children = defaultdict(list)
    for node in nodes:
        for parent in node.parents:
            children[parent].append(node.id)
    return _reached(children, ids)


def ancestors(nodes: Iterable[Node], ids: Iterable[str]) -> set[str]:
    """Return these ids, and those of all that they are built from."""
    return _reached({node.id: node.parents for node in nodes}, ids)


def _reached(edges: dict[str, list[str]], ids: Iterable[str]) -> set[str]:
    found, waiting = set(), list(ids)
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += edges.get(name, [])
    return found
