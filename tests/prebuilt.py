"""An empty working file in which dbt has built the project, from which tests start.

A load that starts from it runs the SQL that dbt compiled, as every scheduled run does, and saves
dbt's 20 seconds. It is kept in pytest's cache, and a run rebuilds it if the project has changed.
"""

from functools import cache

from filelock import FileLock

from usagemart import run
from usagemart.listener import Listener
from usagemart.settings import read_settings

FOLDER = None


@cache
def working_file():
    with FileLock(FOLDER / "lock"):
        settings = read_settings(FOLDER, {})
        if not settings.folder.status.exists():
            settings.folder.published.unlink(missing_ok=True)
        result = run.load(settings, [], Listener())
        assert not result.has_failed, "\n".join(result.errors)
        return settings.folder.working.read_bytes()
