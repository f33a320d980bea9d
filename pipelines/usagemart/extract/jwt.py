"""What a JSON Web Token says of itself. Nothing is verified."""

import base64
import json
from datetime import UTC, datetime


def is_jwt(credential: str) -> bool:
    return credential.startswith("eyJ") and credential.count(".") == 2


def expiry(token: str) -> datetime | None:
    try:
        claims = json.loads(base64.urlsafe_b64decode(token.split(".")[1] + "=="))
        return datetime.fromtimestamp(claims["exp"], UTC)
    except (LookupError, ValueError, TypeError, OverflowError, OSError):
        return None
