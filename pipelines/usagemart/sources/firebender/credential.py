"""Firebender takes an organization's API key, or the token of a member who is signed in."""

from datetime import UTC, datetime

from usagemart.extract import jwt
from usagemart.extract.account import Account


def headers(account: Account) -> dict[str, str]:
    as_key = {"X-API-Key": account.api_key}
    as_token = {"Authorization": f"Bearer {account.api_key}"}
    if account.api_key.startswith("firebender_"):
        return as_key
    # The form of a token is not documented, so what could be either goes as both.
    return as_token if jwt.is_jwt(account.api_key) else as_key | as_token


def remedy(account: Account) -> str:
    advice = (
        "Set api_key to a current organization API key (firebender_...), "
        "or to the token of a member who is signed in."
    )
    expiry = jwt.expiry(account.api_key)
    if expiry and expiry <= datetime.now(UTC):
        return f"The token expired on {expiry:%Y-%m-%d at %H:%M} UTC. {advice}"
    return advice
