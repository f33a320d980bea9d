"""Who may read a file, and where it really is, last through its replacement."""

import errno
import os
import stat
import struct
from pathlib import Path

import pytest

from usagemart import folders
from usagemart.folders import ACCESS_LIST, draft_of, replace_durably


def access(path):
    found = path.stat()
    return found.st_uid, found.st_gid, stat.S_IMODE(found.st_mode)


def give_away(path, mode):
    if os.geteuid() != 0:
        pytest.skip("giving a file to another user needs root")
    os.chown(path, 4321, 1234)
    path.chmod(mode)


def replace(target):
    with draft_of(target) as draft:
        draft.write_text("new")
        replace_durably(draft, target)


@pytest.fixture
def old(tmp_path):
    (tmp_path / "report.html").write_text("old")
    return tmp_path / "report.html"


@pytest.mark.parametrize("mode", [0o640, 0o400, 0o664])
def test_the_file_and_parquet_keep_their_access_and_their_links(house, tmp_path, monkeypatch, mode):
    house.set(parquet_dir="parquet")
    house.mart("t", "select 1 as n")
    house.publish()
    house.copy()
    links = {
        house.published: tmp_path / "bi.duckdb",
        tmp_path / "parquet/t.parquet": tmp_path / "p",
    }
    for link, real in links.items():
        link.symlink_to(link.rename(real))
        give_away(real, mode)
    (tmp_path / "bi.duckdb.wal").write_text("left by a client")

    around_drafts, grant = [], folders._grant_as

    def note_folder(target, file):
        around_drafts.append(access(Path(f"/proc/self/fd/{file}").resolve().parent)[2])
        grant(target, file)

    monkeypatch.setattr(folders, "_grant_as", note_folder)
    house.mart("t", "select 2 as n")
    house.publish()
    assert house.copy() == []
    assert around_drafts == [0o700, 0o700]
    assert {link: link.readlink() for link in links} == links
    assert [access(real) for real in links.values()] == [(4321, 1234, mode)] * 2
    assert not (tmp_path / "bi.duckdb.wal").exists()
    assert house.query(f"from t, read_parquet('{tmp_path / 'p'}')") == [(2, 2)]


def test_an_access_list_lasts(old):
    # Linux's form of user::rw-, user:4321:r--, group::---, mask::r--, other::---
    entries = [(1, 6, -1), (2, 4, 4321), (4, 0, -1), (16, 4, -1), (32, 0, -1)]
    listed = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    try:
        os.setxattr(old, ACCESS_LIST, listed)
    except (AttributeError, OSError):
        pytest.skip("needs a file system with access lists")
    replace(old)
    assert (old.read_text(), os.getxattr(old, ACCESS_LIST)) == ("new", listed)


def test_a_group_that_we_may_not_give_neither_locks_out_nor_lets_in(old, monkeypatch):
    def refuse(*_):
        raise PermissionError

    give_away(old, 0o640)
    monkeypatch.setattr(os, "fchown", refuse)
    with pytest.raises(OSError, match=r"its group \(1234\). Add the user"):
        replace(old)
    assert (old.read_text(), [*old.parent.iterdir()]) == ("old", [old])
    old.chmod(0o664)
    replace(old)
    assert (old.read_text(), access(old)[2]) == ("new", 0o644)


def test_a_target_on_another_disk_is_replaced_from_beside_it(old, tmp_path, monkeypatch):
    finished, rename = tmp_path / "finished", Path.replace

    def within_one_disk(source, target):
        if source == finished:
            raise OSError(errno.EXDEV, "Invalid cross-device link")
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", within_one_disk)
    old.chmod(0o640)
    finished.write_text("new")
    replace_durably(finished, old)
    assert (old.read_text(), access(old)[2], [*tmp_path.iterdir()]) == ("new", 0o640, [old])
