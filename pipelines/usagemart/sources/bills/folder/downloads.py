"""The copies of a bucket's objects on disk.

A copy goes once its rows are stored. Manifests and the files of a delivery that failed are needed
on every run, so they stay.
"""

import hashlib
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from usagemart.extract.bucket import Bucket
from usagemart.sources.bills.folder.remote import Remote
from usagemart.sources.bills.folder.stores import Object, StoreError

MOST_KEPT_BYTES = 2 * 10**9


class Downloads:
    def __init__(self, remote: Remote, root: Path) -> None:
        self._remote, self._folder = remote, root / _digest(remote.bucket.url)
        self._kept: dict[Path, int] = {}
        self._kept_bytes = 0

    @contextmanager
    def copy_of(self, wanted: Object) -> Iterator[Path]:
        path = self._path(wanted)
        if not path.exists() or path.stat().st_size != wanted.size:
            self._download(wanted, path)
        try:
            yield path
        finally:
            if path not in self._kept:
                self._kept[path] = wanted.size
                self._kept_bytes += wanted.size
            if self._kept_bytes > MOST_KEPT_BYTES:
                self.discard([wanted])

    def discard(self, objects: Iterable[Object]) -> None:
        for path in map(self._path, objects):
            if path in self._kept:
                self._kept_bytes -= self._kept.pop(path)
                path.unlink(missing_ok=True)

    def discard_unused(self) -> None:
        for path in set(self._folder.glob("*")) - self._kept.keys():
            path.unlink()

    def _path(self, wanted: Object) -> Path:
        """Nothing of an object's name is in the path but its plain suffix, which says its kind."""
        suffix = re.search(r"(\.[A-Za-z0-9]{1,10}){0,2}\Z", wanted.name)
        return self._folder / (_digest(wanted.name, wanted.version) + (suffix[0] if suffix else ""))

    def _download(self, wanted: Object, path: Path) -> None:
        draft = path.with_name(f"{path.name}.part")
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            try:
                self._remote.download(wanted, draft)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
        except OSError as error:
            raise StoreError(f"it cannot be saved in {self._folder}: {error.strerror}") from error


def discard_others(root: Path, buckets: Iterable[Bucket]) -> None:
    """Delete the copies of all buckets but these."""
    for folder in set(root.glob("*")) - {root / _digest(bucket.url) for bucket in buckets}:
        shutil.rmtree(folder, ignore_errors=True)


def _digest(*parts: str) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]
