"""Where a bucket of bills is, and the keys to it."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Bucket:
    # The NAME of its [sources.bills.NAME].
    section: str
    # With no slash at its end. A file's path is this, a slash, and the rest of the object's name.
    url: str
    endpoint_url: str | None = None
    region: str | None = None
    access_key_id: str | None = field(default=None, repr=False)
    secret_access_key: str | None = field(default=None, repr=False)
    sas_token: str | None = field(default=None, repr=False)

    @property
    def scheme(self) -> str:
        return self.url.partition("://")[0]

    def holds(self, path: str) -> bool:
        return path.startswith(f"{self.url}/")


def is_in_bucket(path: str) -> bool:
    """No path within a folder has two slashes in a row."""
    return "://" in path
