"""Which certificates a connection trusts: the public ones, and those that the environment names."""

import os
import ssl
from functools import cache
from pathlib import Path
from typing import Any

import certifi
from requests.adapters import HTTPAdapter
from urllib3.util import create_urllib3_context

# As in requests, the first of these that is set stands in for the public authorities.
REPLACING = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")


class Trust(HTTPAdapter):
    """requests takes one file or one folder, and does not read OpenSSL's own two variables."""

    def __init__(self) -> None:
        super().__init__()
        bundles = [(name, os.environ[name]) for name in REPLACING if os.environ.get(name)]
        added = [("SSL_CERT_FILE", os.environ.get("SSL_CERT_FILE", ""))]
        added += [("SSL_CERT_DIR", p) for p in os.environ.get("SSL_CERT_DIR", "").split(os.pathsep)]
        base = bundles[0] if bundles else ("certifi", certifi.where())
        self._places = (base, *((name, path) for name, path in added if path))

    @property
    def advice(self) -> str:
        """What to do about a certificate whose issuer is unknown."""
        _, unread = _context(self._places)
        return (
            "If your company inspects traffic, set SSL_CERT_FILE to a PEM file with its CA's "
            f"certificate{unread}"
        )

    def build_connection_pool_key_attributes(self, *arguments: Any, **options: Any) -> Any:
        host, pool = super().build_connection_pool_key_attributes(*arguments, **options)
        if host["scheme"] == "https":
            pool["ssl_context"] = _context(self._places)[0]
        return host, pool

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        if proxy.lower().startswith("https:"):
            options["proxy_ssl_context"] = _context(self._places)[0]
        return super().proxy_manager_for(proxy, **options)

    def cert_verify(self, *_: Any, **__: Any) -> None:
        """The context verifies. requests would add its own bundle to it for every connection."""


@cache
def _context(places: tuple[tuple[str, str], ...]) -> tuple[ssl.SSLContext, str]:
    """Return the context, and a sentence for each place that could not be read."""
    context, unread = create_urllib3_context(), ""
    for name, path in places:
        try:
            context.load_verify_locations(**{"capath" if Path(path).is_dir() else "cafile": path})
        except OSError as error:
            cause = "holds no PEM certificate" if isinstance(error, ssl.SSLError) else None
            unread += f". {name} is {path}, which {cause or f'cannot be read ({error.strerror})'}"
    return context, unread
