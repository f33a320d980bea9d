"""Azure's Blob Storage. With a shared access signature, two plain requests do all that we need."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC
from email.utils import parsedate_to_datetime
from urllib.parse import quote, unquote, urlencode
from xml.etree import ElementTree

import requests
from urllib3.exceptions import HTTPError

from usagemart.extract.bucket import Bucket
from usagemart.extract.trust import Trust
from usagemart.sources.bills.folder.stores import CHUNK_BYTES, Object, Outage, StoreError, answered

API_VERSION = "2021-08-06"
ADVICE = "Check that sas_token has not expired, and that it may read and list"


class Azure:
    def __init__(self, bucket: Bucket, timeout_seconds: float) -> None:
        host, container, self._prefix = f"{bucket.url}/".partition("://")[2].split("/", 2)
        self._container = f"{bucket.endpoint_url or f'https://{host}'}/{container}"
        self._token, self._timeout_seconds = bucket.sas_token, timeout_seconds
        self._session, self._trust = requests.Session(), Trust()
        self._session.mount("https://", self._trust)

    def objects(self) -> Iterator[Object]:
        query = {"restype": "container", "comp": "list", "prefix": self._prefix}
        markers: set[str] = set()
        while True:
            with self._get(f"?{urlencode(query, quote_via=quote)}&", {}) as answer:
                page = ElementTree.fromstring(answer.content)
                if page.tag != "EnumerationResults":
                    raise ValueError(page.tag)
                # An account with a hierarchical namespace lists its folders too.
                for blob in page.iterfind("Blobs/Blob"):
                    if blob.findtext("Properties/ResourceType") != "directory":
                        yield self._object(blob)
            if not (marker := page.findtext("NextMarker")):
                return
            if marker in markers:
                raise StoreError("its list of objects repeats itself")
            markers.add(marker)
            query["marker"] = marker

    def chunks(self, wanted: Object) -> Iterator[bytes]:
        path = quote(self._prefix + wanted.name)
        with self._get(f"/{path}?", {"If-Match": f'"{wanted.etag}"'}) as answer:
            yield from answer.raw.stream(CHUNK_BYTES, decode_content=False)

    def _object(self, blob: ElementTree.Element) -> Object:
        name = blob.findtext("Name", "")
        name = name if blob.find("Name[@Encoded='true']") is None else unquote(name)
        modified_at = parsedate_to_datetime(blob.findtext("Properties/Last-Modified", ""))
        return Object(
            name.removeprefix(self._prefix),
            int(blob.findtext("Properties/Content-Length", "")),
            blob.findtext("Properties/Etag", "").strip('"'),
            modified_at.astimezone(UTC).replace(tzinfo=None),
        )

    @contextmanager
    def _get(self, target: str, headers: dict[str, str]) -> Iterator[requests.Response]:
        try:
            with self._session.get(
                f"{self._container}{target}{self._token}",
                headers={"x-ms-version": API_VERSION, "Accept-Encoding": "identity", **headers},
                timeout=self._timeout_seconds,
                allow_redirects=False,
                stream=True,
            ) as answer:
                if answer.status_code != 200:
                    code = answer.headers.get("x-ms-error-code")
                    raise answered(answer.status_code, code, ADVICE)
                yield answer
        except requests.exceptions.SSLError:
            raise StoreError(f"no trusted connection could be made. {self._trust.advice}") from None
        except requests.Timeout:
            raise Outage("it did not answer in time") from None
        except requests.ConnectionError:
            raise Outage("no connection could be made") from None
        except (requests.RequestException, HTTPError):
            raise Outage("its answer broke off") from None
        except (ElementTree.ParseError, ValueError, LookupError):
            raise StoreError("its answer is not Blob Storage's. Check the address") from None
