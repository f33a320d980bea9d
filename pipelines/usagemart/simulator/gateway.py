"""What every vendor does before an endpoint runs: authenticate, limit the rate, route."""

from usagemart.simulator.messages import NotFound, Refusal, Request, Response
from usagemart.simulator.quota import Meter, Quota
from usagemart.simulator.tenant import Tenant


class Gateway:
    """The front door to all accounts of one vendor."""

    def __init__(self, vendor: type[Tenant]) -> None:
        self.tenants: list[Tenant] = []
        self._vendor = vendor
        self._meter = Meter()

    def answer(self, request: Request, quota: Quota) -> Response:
        tenant = next((tenant for tenant in self.tenants if tenant.accepts(request)), None)
        if tenant is None:
            refusal = Refusal(401, "UNAUTHORIZED", "Missing, invalid or expired credential")
            return self._vendor.refuse(refusal)
        allowance = self._meter.take(tenant.key, quota)
        if allowance.granted:
            response = _route(tenant, request)
        else:
            response = tenant.throttle(allowance.retry_after)
        response.headers |= tenant.quota_headers(allowance)
        return response


def _route(tenant: Tenant, request: Request) -> Response:
    routes = tenant.routes()
    try:
        if endpoint := routes.get((request.method, request.path)):
            result = endpoint(request)
            return result if isinstance(result, Response) else Response(200, result)
        if any(path == request.path for _, path in routes):
            raise Refusal(405, "METHOD_NOT_ALLOWED", f"{request.method} is not allowed here")
        raise NotFound(request.path)
    except Refusal as refusal:
        return tenant.refuse(refusal)
