"""The nodes that have failed in a build, and the tables that must not be published for that."""

from usagemart.errors import Failure
from usagemart.transform.graph import descendants
from usagemart.transform.plan import Node, Plan
from usagemart.transform.shipped import is_shipped_mart


class Failures:
    def __init__(self, plan: Plan) -> None:
        self._nodes = plan.nodes
        self._is_fatal = False
        self.errors: list[str] = []
        # The ids of the nodes that are not to be run.
        self.skipped: set[str] = set()
        # By the id of each node whose rows cannot be vouched for, the title of what failed.
        self.causes: dict[str, str] = {}
        for node in plan.nodes:
            if node.error:
                self.add(node, node.error)

    def add(self, node: Node, error: str) -> None:
        """A test fails the models that it is about, whose other tests are still run."""
        self.errors += [error] * (error not in self.errors)
        failed = node.tested if node.is_test else [node.id]
        children = [n.id for n in self._nodes if not n.is_test and set(failed) & set(n.parents)]
        self.skipped |= descendants(self._nodes, [node.id, *children])
        self.causes = dict.fromkeys(descendants(self._nodes, failed), node.title) | self.causes
        # A test that names no model may be about any.
        self._is_fatal |= not failed

    def add_general(self, error: str) -> None:
        """Add an error of no one node, such as a hook's."""
        self.errors.append(error)
        self._is_fatal = True

    def raise_if_fatal(self) -> None:
        if self._is_fatal or any(map(is_shipped_mart, self.causes)):
            raise BuildFailed(self.errors)


class BuildFailed(Failure):
    def __init__(self, errors: list[str]) -> None:
        self.errors = errors
        super().__init__(
            f"dbt failed, so nothing was published and the last good file stays.{listed(errors)}"
        )


def listed(errors: list[str]) -> str:
    return "".join("\n  " + error.strip().replace("\n", "\n  ") for error in errors)
