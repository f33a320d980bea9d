"""Finds the projects and agents whose usage can be asked for one by one.

Where Staffify lists none, those of the window's stored rows are asked for.
"""

from typing import NamedTuple

from usagemart.extract.errors import BadResponse, VendorError
from usagemart.extract.http import Api, Row
from usagemart.extract.shapes import pages, rows_at, text_at
from usagemart.extract.windows import Window

TOP_AGENTS = 20
# Staffify does not say how it refuses the id of a deleted project or agent.
REFUSALS = (400, 403, 404, 410)

Names = dict[str, str | None]


class Scope(NamedTuple):
    """Whose usage is asked for: an agent's, a project's or, with neither, the account's."""

    project_id: str | None = None
    project_name: str | None = None
    agent_id: str | None = None
    agent_name: str | None = None

    @property
    def headers(self) -> Row:
        return {"X-Project-Id": self.project_id} if self.project_id else {}

    @property
    def labels(self) -> Row:
        """The fields that say whose a row is."""
        if self.agent_id:
            return {"scope": "agent"} | self._asdict()
        scope = "project" if self.project_id else "account"
        return {"scope": scope, "project_id": self.project_id, "project_name": self.project_name}

    def usage(self, api: Api, window: Window, **params: str) -> Row | None:
        """Return the answer of /v1/usage, or None for a project or agent that is refused."""
        query = {"from": window.first, "to": window.last, "agent_id": self.agent_id} | params
        try:
            return api.get("/v1/usage", query, headers=self.headers)
        except VendorError as error:
            if self == WHOLE_ACCOUNT or error.status not in REFUSALS:
                raise
            whose = f"agent {self.agent_id}" if self.agent_id else f"project {self.project_id}"
            api.warn(f"{whose} was not loaded, and its new use counts as unattributed: {error}")
            return None


WHOLE_ACCOUNT = Scope()


def projects(api: Api, window: Window) -> list[Scope]:
    """Return an org key's projects. A project key sees no project but its own, and has none."""
    stored = _stored_names(window, "project")
    if chosen := api.account.options.get("project_ids"):
        names: Names = dict.fromkeys(chosen.replace(",", " ").split())
    elif api.account.api_key.startswith("sfy_org_"):
        names = _listed_projects(api) or stored
    else:
        names = {}
    return [Scope(id_, name or stored.get(id_)) for id_, name in names.items()]


def agents(api: Api, project: Scope, window: Window) -> dict[Scope, Row | None]:
    """Return the agents that may have usage in the window, each with any row of the top 20."""
    body = project.usage(api, window, granularity="month", breakdown="agent") or {}
    rows = rows_at(body, "by_agent") if body.get("by_agent") is not None else []
    top = {text_at(row, "agent_id"): row for row in rows if row.get("agent_id")}
    names: Names = {id_: row.get("agent_name") for id_, row in top.items()}
    stored = _stored_names(window, "agent", project.project_id)
    if len(rows) >= TOP_AGENTS:
        names = (_listed_agents(api, project) or stored) | names
    return {
        project._replace(agent_id=id_, agent_name=name or stored.get(id_)): top.get(id_)
        for id_, name in names.items()
    }


def _stored_names(window: Window, scope: str, project_id: str | None = None) -> Names:
    return {
        row[f"{scope}_id"]: row[f"{scope}_name"]
        for day in sorted(window.stored)
        for row in window.stored[day]
        if row["scope"] == scope and project_id in (None, row["project_id"])
    }


def _listed_projects(api: Api) -> Names:
    listing = api.get_if_offered("/v1/org/projects")
    if listing is None:
        api.warn("projects cannot be listed, so usage may have none. Name them in project_ids.")
        return {}
    return {text_at(row, "id"): row.get("name") for row in rows_at(listing, "projects")}


def _listed_agents(api: Api, project: Scope) -> Names:
    def ask(cursor: str | None) -> Row:
        params = {"limit": 100, "after": cursor}
        page = api.get_if_offered("/v1/agents", params, headers=project.headers)
        if page is None and cursor:
            raise BadResponse("the list of agents broke off.")
        if page is None:
            api.warn(f"agents cannot be listed, so use beyond the top {TOP_AGENTS} may have none.")
        return {"agents": []} if page is None else page

    return {
        text_at(row, "public_id"): row.get("name")
        for page in pages(ask, lambda page: page.get("next_cursor"))
        for row in rows_at(page, "agents")
    }
