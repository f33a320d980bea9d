"""Zyphr takes an API key or a dashboard JWT, each in its own header."""

from datetime import UTC, datetime

from usagemart.extract import jwt
from usagemart.extract.account import Account


def headers(account: Account) -> dict[str, str]:
    if _is_key(account):
        return {"X-API-Key": account.api_key}
    return {"Authorization": f"Bearer {account.api_key}"}


def remedy(account: Account) -> str:
    if _is_key(account):
        return (
            "Zyphr documents its usage endpoints only with a dashboard JWT. "
            "If this key is current, set api_key to a JWT instead."
        )
    expiry = jwt.expiry(account.api_key)
    if expiry and expiry <= datetime.now(UTC):
        state = f"The JWT expired on {expiry:%Y-%m-%d at %H:%M} UTC"
    else:
        state = "The JWT may have expired"
    return f"{state}. Set api_key to a new one from Zyphr's dashboard, or try an API key."


def _is_key(account: Account) -> bool:
    return account.api_key.startswith("zy_")
