"""What Zyphr offers beside its figures, and a load never does: CSV exports and reconciling."""

from collections.abc import Iterator
from pathlib import Path

from usagemart.extract.errors import BadResponse
from usagemart.extract.http import Api, Row
from usagemart.extract.windows import Window, in_runs
from usagemart.folders import draft_of, replace_durably
from usagemart.sources.zyphr.feeds import WINDOW_DAYS


def export(api: Api, days: Window, folder: Path) -> Iterator[Path]:
    """Save the five exports as Zyphr sends them, the daily one in parts, and yield each file."""
    exports: list[tuple[str, str, Row]] = [
        ("summary", "summary", {}),
        ("history", "history", {"months": 12}),
        ("mau", "mau", {}),
        ("all", "all", {}),
    ]
    exports += [
        (f"daily-{first}-to-{last}", "daily", {"start_date": first, "end_date": last})
        for first, last in sorted(in_runs(days.days, WINDOW_DAYS, cut_before=days.first))
    ]
    folder.mkdir(parents=True, exist_ok=True)
    for name, endpoint, params in exports:
        body = api.download(f"/v1/usage/export/{endpoint}", params)
        if body.lstrip()[:1] in (b"<", b"{"):
            raise BadResponse(f"the {endpoint} export is not CSV.")
        target = folder / f"{name}.csv"
        with draft_of(target) as draft:
            draft.write_bytes(body)
            replace_durably(draft, target)
        yield target


def reconcile(api: Api) -> Row:
    """Have Zyphr recount its usage. This changes the vendor's counters, so it is sent once."""
    return api.post("/v1/usage/reconcile", tries=1)
