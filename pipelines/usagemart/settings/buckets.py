"""The settings with which a section under [sources.bills] names a bucket."""

import glob
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import permutations
from typing import Any
from urllib.parse import unquote

from usagemart.errors import BadSettings
from usagemart.extract.bucket import Bucket
from usagemart.settings import values

URL = re.compile(
    r"((s3|gs)://[\w.-]+|az://[a-z0-9]+(\.[a-z0-9-]+)+/[a-z0-9$-]+)(/[^\x00-\x1f?*]*)?", re.ASCII
)
KEYS = ("access_key_id", "secret_access_key")
# For each scheme, the settings that it needs and those that it may have.
WANTED = {
    "s3": ((), ("endpoint_url", "region", *KEYS)),
    "gs": (KEYS, ("endpoint_url", "region")),
    "az": (("sas_token",), ("endpoint_url",)),
}
AWS_VARIABLES = ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN")


def _url(value: Any) -> str:
    if not URL.fullmatch(values.text(value)):
        raise ValueError(
            "must be s3://BUCKET/FOLDER, gs://BUCKET/FOLDER or "
            "az://ACCOUNT.blob.core.windows.net/CONTAINER/FOLDER, with no key or pattern in it"
        )
    return str(value).rstrip("/")


def _sas_token(value: Any) -> str:
    token = values.secret(value).rpartition("?")[2]
    if not re.search(r"(^|&)sig=[^&]", token):
        raise ValueError("must be a shared access signature, such as sp=rl&se=...&sig=...")
    return token


SECTION: Mapping[str, Callable[[Any], Any]] = {
    "url": _url,
    "endpoint_url": values.base_url,
    "region": values.matching(r"[A-Za-z0-9-]+", "a region, such as eu-west-1"),
    **dict.fromkeys(KEYS, values.secret),
    "sas_token": _sas_token,
}


def take_from(sections: Mapping[str, dict[str, Any]]) -> list[Bucket]:
    """Take the buckets out of the sections. What is left of each then holds for its bucket."""
    buckets = []
    for name, section in sorted(sections.items()):
        if own := {setting: section.pop(setting) for setting in SECTION if setting in section}:
            buckets.append(_bucket(name, own))
            within = section.get("files", "*").removeprefix(own["url"]).lstrip("/")
            section["files"] = f"{glob.escape(own['url'])}/{within}"
    for outer, inner in permutations(buckets, 2):
        if outer.holds(f"{inner.url}/"):
            raise BadSettings(
                f"[sources.bills.{outer.section}] already reads {inner.url}. In "
                f"[sources.bills.{inner.section}], give that as `files` in place of `url`."
            )
    return buckets


def secrets(buckets: Iterable[Bucket]) -> Iterator[str]:
    for bucket in buckets:
        yield from (bucket.access_key_id or "", bucket.secret_access_key or "")
        for signature in re.findall(r"(?:^|&)sig=([^&]+)", bucket.sas_token or ""):
            yield from (signature, unquote(signature))
        yield from (os.environ.get(name, "") for name in AWS_VARIABLES)


def _bucket(name: str, own: Mapping[str, str]) -> Bucket:
    if "url" not in own:
        raise BadSettings(f"[sources.bills.{name}] has {' and '.join(own)}, but no url.")
    bucket = Bucket(name, **own)
    needed, optional = WANTED[bucket.scheme]
    if extra := [setting for setting in own if setting not in ("url", *needed, *optional)]:
        raise BadSettings(f"[sources.bills.{name}]: {bucket.scheme}:// takes no {extra[0]}.")
    if any(key in own for key in KEYS):
        needed = KEYS
    if missing := [setting for setting in needed if setting not in own]:
        raise BadSettings(f"[sources.bills.{name}] needs {' and '.join(missing)}.")
    return bucket
