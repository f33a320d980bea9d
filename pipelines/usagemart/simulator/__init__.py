"""The vendors' APIs on loopback, with seeded usage and the books a correct load must match."""

from usagemart.simulator.books import Books, CostKey, VolumeKey
from usagemart.simulator.faults import Fault
from usagemart.simulator.messages import Request, Response
from usagemart.simulator.server import Server
from usagemart.simulator.simulator import VENDORS, Simulator
from usagemart.simulator.tenant import Tenant

__all__ = [
    "VENDORS",
    "Books",
    "CostKey",
    "Fault",
    "Request",
    "Response",
    "Server",
    "Simulator",
    "Tenant",
    "VolumeKey",
]
