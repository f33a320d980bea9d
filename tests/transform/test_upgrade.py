"""`usagemart upgrade` between two small made-up releases. test_release.py has the real ones."""

import shutil
from codecs import BOM_UTF8

import pytest

from usagemart import cli, run
from usagemart.errors import Failure
from usagemart.folders import DataFolder
from usagemart.transform import project
from usagemart.transform.build import Trial
from usagemart.transform.origin import RECORD, Notes, read_origin
from usagemart.transform.upgrade import notice, refuse_if_unfinished, writing
from usagemart.warehouse.lock import exclusive

MODELS = "dbt_project/models/"
COST, CONTRACT, GONE = MODELS + "cost.sql", MODELS + "cost.yml", MODELS + "gone.sql"
ADDED, SETTINGS = MODELS + "added.sql", "dbt_project/dbt_project.yml"
COLUMN = "      - name: {}\n        data_type: bigint\n"
TEAMS = "select\n    team,\n    member,\n    first_day,\n    last_day\nfrom teams\nwhere true\n"
OLD = {
    SETTINGS: "vars:\n  days: 3\n  ratio: 2\n",
    COST: "select\n    day,\n    vendor,\n    price as cost,\n    account\nfrom charges\n",
    CONTRACT: COLUMN.format("cost"),
    MODELS + "steady.sql": "select 1\n",
    GONE: "select 'of no more use'\n",
    MODELS + "rates.sql": "select\n    rate,\n    day\nfrom ecb\n",
    MODELS + "teams.sql": TEAMS,
    "inputs/fees.csv": "vendor,fee\n",
    "inputs/teams.csv": "team\n",
    ".dlt/config.toml": "[usagemart]\n# data_dir = 'data'\n",
    ".dlt/secrets.example.toml": "[sources.one]\napi_key = ''\n",
}
NEW = {path: text for path, text in OLD.items() if not path.startswith(MODELS)} | {
    SETTINGS: "vars:\n  days: 3\n  amount: 20\n  ratio: 2\n",
    COST: OLD[COST].replace("from charges", "from all_charges"),
    CONTRACT: COLUMN.format("cost") + COLUMN.format("team"),
    MODELS + "steady.sql": "select 1\n",
    ADDED: "select 'brand new'\n",
    MODELS + "added.yml": COLUMN.format("new"),
    MODELS + "pricing/rates.sql": "select\n    rate,\n    day\nfrom ecb_rates\n",
    MODELS + "members.sql": TEAMS.replace("true", "is_current"),
    "inputs/fees.csv": "vendor,fee,billed_on\n",
    "inputs/teams.csv": "team,email\n",
    "inputs/people.csv": "email\n",
    "inputs/invoices.csv": "vendor\n",
    ".dlt/secrets.example.toml": "[sources.one]\napi_key = ''\n\n[sources.two]\napi_key = ''\n",
}
CLASH = OLD[COST].replace("from charges", "from my_charges")


def write(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(text if isinstance(text, bytes) else text.encode())


def contents(root):
    return {p.relative_to(root).as_posix(): p.read_bytes() for p in root.rglob("*") if p.is_file()}


class Folder:
    def __init__(self, root, capsys):
        self.root, self._capsys = root, capsys

    def edit(self, name, old, new):
        assert old in self[name]
        self[name] = self[name].replace(old, new)

    def delete(self, *names):
        for name in names:
            (self.root / name).unlink()

    def __getitem__(self, name):
        return (self.root / name).read_bytes().decode()

    def __setitem__(self, name, text):
        write(self.root, {name: text})

    @property
    def files(self):
        """Return all but the backups and usagemart's own records."""
        return {
            name: content.decode()
            for name, content in contents(self.root).items()
            if name not in (RECORD, ".gitignore") and ".backup-" not in name
        }

    def run(self, *arguments, code=0):
        got = cli.run(arguments or ["upgrade"])
        output = "".join(self._capsys.readouterr())
        assert got == code, output
        return output


@pytest.fixture
def folder(tmp_path, monkeypatch, capsys):
    """A project that the old release wrote, with the new one installed. These are no dbt models."""
    root = tmp_path / "mine"
    for name, files in [("old", OLD), ("new", NEW)]:
        write(tmp_path / name, files)
    monkeypatch.setattr(project, "STARTER", tmp_path / "old")
    list(project.init(root))
    assert notice(root) is None
    monkeypatch.setattr(project, "STARTER", tmp_path / "new")
    monkeypatch.setattr(run, "try_project", lambda settings: Trial([]))
    monkeypatch.chdir(root)
    return Folder(root, capsys)


def test_untouched_files_become_todays_and_the_old_project_is_kept(folder):
    folder[MODELS + "own.sql"] = "select 'mine'"
    before = contents(folder.root)
    assert "`usagemart upgrade`" in notice(folder.root)

    listed = folder.run("upgrade", "--dry-run")
    assert all(name in listed for name in (COST, GONE, ADDED, "inputs/people.csv"))
    assert "left to `usagemart upgrade`" in folder.run("init")
    folder.delete("inputs/people.csv", "inputs/invoices.csv")
    assert contents(folder.root) == before

    output = folder.run()
    assert folder.files == NEW | {MODELS + "own.sql": "select 'mine'"}
    [backup] = folder.root.glob("dbt_project.backup-*")
    assert str(backup) in output
    assert {f"dbt_project/{name}": text for name, text in contents(backup).items()} == {
        name: text for name, text in before.items() if name.startswith("dbt_project/")
    }

    folder.edit(COST, "price", "price * 0.5")
    after = contents(folder.root)
    assert notice(folder.root) is None
    assert "up to date" in folder.run()
    assert contents(folder.root) == after


def test_edits_are_merged_and_follow_a_file_that_moved(folder):
    folder.edit(COST, "price", "price * 0.5")
    folder.edit(SETTINGS, "days: 3", "days: 5")
    folder.edit(MODELS + "rates.sql", "    rate,", "    rate * 2 as rate,")
    folder.edit(MODELS + "teams.sql", "    team,", "    upper(team) as team,")
    folder[MODELS + "ours/cost.yml"] = folder[CONTRACT]
    folder.delete(CONTRACT)
    folder.run()
    expected = NEW | {
        COST: NEW[COST].replace("price", "price * 0.5"),
        SETTINGS: "vars:\n  days: 5\n  amount: 20\n  ratio: 2\n",
        MODELS + "pricing/rates.sql": "select\n    rate * 2 as rate,\n    day\nfrom ecb_rates\n",
        MODELS + "members.sql": NEW[MODELS + "members.sql"].replace(
            " team,", " upper(team) as team,"
        ),
    }
    expected[MODELS + "ours/cost.yml"] = expected.pop(CONTRACT)
    assert folder.files == expected


def test_an_editors_line_ends_are_no_edit_and_stay_in_a_merge(folder):
    def on_windows(text):
        return BOM_UTF8.decode() + text.replace("\n", "\r\n")

    folder.edit(COST, "price", "price * 0.5")
    for name in OLD:
        folder[name] = on_windows(folder[name].rstrip())
    folder.run()
    assert folder.files == NEW | {
        COST: on_windows(NEW[COST].replace("price", "price * 0.5")),
        ".dlt/config.toml": on_windows(OLD[".dlt/config.toml"].rstrip()),
    }


def test_rows_and_secrets_are_never_touched_or_copied(folder):
    own = {
        "inputs/fees.csv": "vendor,fee\nacme,12\n",
        "inputs/Invoices.CSV": "vendor\nacme\n",
        ".dlt/secrets.toml": "[sources.yappr]\napi_key = 'ypr_live_1'\n",
        ".dlt/config.toml": "[usagemart]\ndata_dir = 'elsewhere'\n",
    }
    write(folder.root, own)
    folder.run()
    assert folder.files == {n: text for n, text in NEW.items() if "invoices" not in n} | own
    assert sum(b"ypr_live_1" in text for text in contents(folder.root).values()) == 1


def test_a_deleted_file_stays_deleted(folder):
    folder.delete(COST, CONTRACT, MODELS + "steady.sql")
    assert f"{COST}: you deleted it" in folder.run()
    assert NEW.keys() - folder.files.keys() == {COST, CONTRACT, MODELS + "steady.sql"}
    assert notice(folder.root) is None
    folder.run("init")
    assert folder.files == NEW


def test_a_conflict_changes_nothing_in_the_file_or_its_contract(folder):
    folder[COST] = CLASH
    assert f"conflict  {COST}" in folder.run("upgrade", "--dry-run", code=1)
    assert f"conflict  {COST}" in folder.run(code=1)
    beside = {COST + ".yours": CLASH, COST + ".new": NEW[COST], COST + ".base": OLD[COST]}
    assert folder.files == NEW | {COST: CLASH, CONTRACT: OLD[CONTRACT]} | beside

    folder.edit(COST, "select", "select  -- an edit that settles nothing")
    folder.edit(COST + ".new", "select", "select  -- at work")
    assert COST in notice(folder.root)
    assert f"conflict  {COST}" in folder.run(code=1)
    assert "at work" in folder[COST + ".new"]


@pytest.mark.parametrize(
    ("text", "deleted"),
    [
        (CLASH, [".new"]),
        (NEW[COST].replace("all_charges", "my_own"), [".new", ".yours", ".base"]),
        (NEW[COST].replace("all_charges", "all_charges where mine"), []),
        (NEW[COST], []),
        (NEW[COST], [""]),
    ],
)
def test_a_settled_conflict_does_not_come_back(folder, text, deleted):
    folder[COST] = CLASH
    folder.run(code=1)
    folder[COST] = text
    folder.delete(*(COST + ending for ending in deleted))
    assert "again" in notice(folder.root)
    folder.run()
    assert folder.files == NEW | {COST: text}
    assert notice(folder.root) is None


def test_a_conflict_in_a_moved_file_makes_no_second_model(folder):
    old, new = MODELS + "rates.sql", MODELS + "pricing/rates.sql"
    folder.edit(old, "from ecb", "from my_bank")
    assert f"moves to {new}" in folder.run(code=1)
    assert new not in folder.files
    folder.delete(old + ".new")
    folder.run()
    assert folder.files == NEW | {new: OLD[old].replace("ecb", "my_bank")}


@pytest.mark.parametrize("own", [ADDED, MODELS + "mine/added.sql", "dbt_project/seeds/added.csv"])
def test_a_name_that_the_user_has_taken_is_theirs_until_they_give_it_up(folder, own):
    folder[own] = "mine"
    assert f"{own}: it is yours, but this release adds {ADDED}" in folder.run(code=1)
    assert [name for name in folder.files if "added." in name and name.count(".") == 1] == [own]
    assert (folder[own], folder[own + ".new"]) == ("mine", NEW[ADDED])
    folder.delete(own, own + ".new")
    folder[MODELS + "renamed.sql"] = "mine"
    folder.run()
    assert folder.files == NEW | {MODELS + "renamed.sql": "mine"}


def test_a_removed_model_stays_while_it_is_used(folder):
    folder[MODELS + "own.sql"] = "from {{ ref('gone') }}"
    assert f"{GONE}: this release no longer has it" in folder.run()
    assert folder[GONE] == OLD[GONE]
    assert notice(folder.root) is None
    folder.delete(MODELS + "own.sql")
    folder.run()
    assert folder.files == NEW


def test_an_edited_file_that_we_removed_stays_unless_it_breaks_the_build(folder, monkeypatch):
    def trial(settings):
        return Trial(["model gone (models/gone.sql): no such column"] * (GONE in folder.files))

    folder[GONE] = "select 'mine'"
    assert f"conflict  {GONE}" in folder.run(code=1)
    assert folder[GONE] == "select 'mine'"
    monkeypatch.setattr(run, "try_project", trial)
    assert "It builds." in folder.run(code=1)
    assert folder.files == NEW | {GONE + ".yours": "select 'mine'", GONE + ".base": OLD[GONE]}


def test_a_merge_that_does_not_build_is_an_error(folder, monkeypatch):
    monkeypatch.setattr(run, "try_project", lambda settings: Trial(["model cost: no column fee"]))
    folder.edit(COST, "price", "fee")
    output = folder.run(code=1)
    assert "does not build" in output
    assert "model cost: no column fee" in output


class Killed(BaseException):
    pass


def test_a_kill_at_any_point_stops_loads_and_is_finished_by_the_next_upgrade(folder, monkeypatch):
    folder[COST] = CLASH
    folder.edit(SETTINGS, "days: 3", "days: 5")
    folder.edit(MODELS + "rates.sql", "    rate,", "    rate * 2 as rate,")
    start = contents(folder.root)
    folder.run(code=1)
    expected, write_one = folder.files, writing._write

    for writes_left in range(100):
        for path in folder.root.iterdir():
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        write(folder.root, start)
        left = iter(range(writes_left))

        def write_or_die(*arguments, left=left):
            if next(left, None) is None:
                raise Killed
            write_one(*arguments)

        with monkeypatch.context() as patch:
            patch.setattr(writing, "_write", write_or_die)
            try:
                folder.run(code=1)
                break
            except Killed:
                pass
        if (folder.root / writing.JOURNAL).exists():
            with pytest.raises(Failure, match="interrupted"):
                refuse_if_unfinished(folder.root)
        else:
            assert contents(folder.root).items() >= start.items()
        folder.run(code=1)
        assert folder.files == expected
    assert 10 < writes_left < 99


def test_what_cannot_be_upgraded_is_left_alone(folder):
    before = folder.files
    with exclusive(DataFolder(folder.root / "data")):
        assert "another run" in folder.run(code=3)
    shutil.rmtree(folder.root / "data")

    origin = read_origin(folder.root)
    origin.notes = Notes("999.0.0")
    folder[RECORD] = origin.encode()
    assert "999.0.0" in folder.run(code=1)
    folder[RECORD] = "not an archive"
    assert "is damaged" in folder.run(code=1)
    assert "is damaged" in notice(folder.root)
    assert folder.files == before

    folder.delete(RECORD)
    write(folder.root, {".git": "gitdir: elsewhere", "pipelines/usagemart/__init__.py": ""})
    assert "git pull" in folder.run(code=2)
    assert notice(folder.root) is None

    shutil.rmtree(folder.root / "dbt_project")
    assert "usagemart init" in folder.run()
