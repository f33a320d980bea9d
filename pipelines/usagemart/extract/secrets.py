"""Removes secrets from text by their value, wherever they stand."""

import json
from collections.abc import Iterable
from urllib.parse import quote

MASK = "[redacted]"
# Masking anything shorter would rewrite ordinary words and numbers.
SHORTEST_IN_MESSAGE = 4
SHORTEST_IN_BODY = 10


class Redactor:
    def __init__(self, secrets: Iterable[str]) -> None:
        spellings = {spelling for secret in secrets for spelling in _spellings(secret)}
        self._longest_first = sorted(spellings, key=len, reverse=True)

    def text(self, text: str) -> str:
        for secret in self._longest_first:
            if len(secret) >= SHORTEST_IN_MESSAGE:
                text = text.replace(secret, MASK)
        return text

    def body(self, body: bytes) -> bytes:
        for secret in self._longest_first:
            if len(secret) >= SHORTEST_IN_BODY:
                body = body.replace(secret.encode(), MASK.encode())
        return body


def _spellings(secret: str) -> set[str]:
    in_json = json.dumps(secret)[1:-1]
    return {secret, quote(secret, safe=""), in_json, in_json.replace("/", r"\/")}
