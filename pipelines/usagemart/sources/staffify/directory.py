"""Finds the projects and agents whose usage can be asked for one by one."""

from typing import NamedTuple

from usagemart.extract.errors import BadResponse
from usagemart.extract.http import Api, Row
from usagemart.extract.shapes import pages, rows_at, text_at
from usagemart.extract.windows import Window

TOP_AGENTS = 20


class Project(NamedTuple):
    id: str | None
    name: str | None = None

    @property
    def headers(self) -> Row:
        return {"X-Project-Id": self.id} if self.id else {}


WHOLE_ACCOUNT = Project(None)


def projects(api: Api) -> list[Project]:
    """Return an org key's projects. A project key sees no project but its own, and has none."""
    if chosen := api.account.options.get("project_ids"):
        return [Project(id_) for id_ in dict.fromkeys(chosen.replace(",", " ").split())]
    if not api.account.api_key.startswith("sfy_org_"):
        return []
    listing = api.get_if_offered("/v1/org/projects")
    if listing is None:
        api.warn("projects cannot be listed, so usage has no project. Name them in project_ids.")
        return []
    names = {text_at(row, "id"): row.get("name") for row in rows_at(listing, "projects")}
    return [Project(*item) for item in names.items()]


def agents(api: Api, project: Project, window: Window) -> dict[str, str | None]:
    """Return the names, by id, of the agents that may have usage in the window."""
    params = {"from": window.first, "to": window.last, "granularity": "month", "breakdown": "agent"}
    body = api.get("/v1/usage", params, headers=project.headers)
    top = rows_at(body, "by_agent") if body.get("by_agent") is not None else []
    names = {text_at(row, "agent_id"): row.get("agent_name") for row in top if row.get("agent_id")}
    return names if len(top) < TOP_AGENTS else _listed_agents(api, project) | names


def _listed_agents(api: Api, project: Project) -> dict[str, str | None]:
    def ask(cursor: str | None) -> Row:
        params = {"limit": 100, "after": cursor}
        page = api.get_if_offered("/v1/agents", params, headers=project.headers)
        if page is None and cursor:
            raise BadResponse("the list of agents broke off.")
        if page is None:
            api.warn(f"agents cannot be listed, so use beyond the top {TOP_AGENTS} has no agent.")
        return {"agents": []} if page is None else page

    return {
        text_at(row, "public_id"): row.get("name")
        for page in pages(ask, lambda page: page.get("next_cursor"))
        for row in rows_at(page, "agents")
    }
