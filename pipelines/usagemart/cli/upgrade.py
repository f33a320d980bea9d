"""The command `usagemart upgrade`."""

from argparse import Namespace
from collections import Counter
from contextlib import nullcontext
from pathlib import Path

from usagemart.cli.screen import Screen
from usagemart.errors import Failure
from usagemart.settings import Settings, read_settings
from usagemart.transform import upgrade as upgrading
from usagemart.transform.upgrade.changes import Changes
from usagemart.warehouse.lock import exclusive

SETTLING = """\
Beside each conflict are your version (.yours), this release's (.new) and the one that you
started from (.base). Make the file what you want, delete those, and run
`usagemart upgrade` again. To take this release's version, delete the file itself."""


def upgrade(arguments: Namespace, screen: Screen) -> int:
    settings = read_settings()
    screen.redact = settings.redact
    if not (settings.root / "dbt_project").is_dir():
        screen.say(
            f"{settings.root} has no dbt project of its own, so loads there use this release's. "
            "`usagemart init` writes one."
        )
        return 0
    if arguments.dry_run:
        changes = upgrading.changes_for(settings.root)
        _print_changes(screen, changes, is_dry=True)
        return int(bool(changes.conflicts))

    changes, backup = _upgrade(settings)
    _print_changes(screen, changes, is_dry=False)
    if backup:
        screen.say(f"The old project is in {backup}")
    is_in_doubt = bool(changes.writes or changes.conflicts) and changes.has_own_work
    builds = not is_in_doubt or _builds(settings, changes, screen)
    if changes.conflicts:
        screen.say(SETTLING)
    elif builds and changes.writes:
        screen.say("The next load or `usagemart transform` publishes with the new models.")
    return int(bool(changes.conflicts) or not builds)


def _upgrade(settings: Settings) -> tuple[Changes, Path | None]:
    with exclusive(settings.folder) if settings.folder.state.exists() else nullcontext():
        try:
            return upgrading.upgrade(settings.root)
        except OSError as error:
            raise Failure(f"the upgrade stopped, and nothing is lost: {error}") from error


def _print_changes(screen: Screen, changes: Changes, is_dry: bool) -> None:
    """A real run lists only the files in which the user has a stake."""
    for change in sorted(
        changes.all, key=lambda change: (change.is_held, change.kind, change.path)
    ):
        if is_dry or change.kind not in ("added", "updated", "removed"):
            screen.say(f"{change.kind:<8}  {change.path}{f': {change.why}' * bool(change.why)}")
    counts = Counter(change.kind.replace("conflict", "in conflict") for change in changes.all)
    summary = ", ".join(f"{count} {kind}" for kind, count in sorted(counts.items()))
    screen.say(f"Files: {summary}." if summary else "The project is up to date.")
    if is_dry and changes.writes:
        screen.say("This was a dry run, and nothing was changed.")


def _builds(settings: Settings, changes: Changes, screen: Screen) -> bool:
    from usagemart import run

    screen.say("Trying the project with your edits, on no data")
    trial = run.try_project(settings)
    if taken := upgrading.take_out_unused(settings.root, changes, trial.errors):
        screen.say(f"Taken out, to let the rest build: {', '.join(taken)}")
        trial = run.try_project(settings)
    if trial.errors:
        causes = "".join(f"\n  {error}" for error in trial.errors)
        screen.error(f"the project does not build, and loads will fail until it does:{causes}")
    elif trial.untried:
        screen.say(
            f"Nothing failed, but {trial.untried} model(s) that could act outside the trial were "
            "not tried. `usagemart transform` builds them."
        )
    else:
        screen.say("It builds.")
    return not trial.errors
