"""All that a load needs to know of a vendor."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from usagemart.extract.account import Account
from usagemart.extract.feeds import Feed
from usagemart.extract.http import Api
from usagemart.extract.pacing import Limits


@dataclass(frozen=True, kw_only=True)
class Vendor:
    name: str
    base_url: str
    feeds: Sequence[Feed]
    # The headers that carry an account's credential.
    headers: Callable[[Account], Mapping[str, str]]
    # What to do about a 401 or 403.
    remedy: Callable[[Account], str]
    # The currency of its money, where its rows name none.
    currency: str | None = None

    def connect(self, account: Account, limits: Limits | None = None) -> Api:
        base_url = account.base_url or self.base_url
        return Api(account, base_url, self.headers(account), self.remedy(account), limits)
