"""The files that users keep: their columns, and what makes the rows of each valid."""

from usagemart.inputs.files.allocations import ALLOCATIONS
from usagemart.inputs.files.budgets import BUDGETS
from usagemart.inputs.files.ended import ENDED
from usagemart.inputs.files.invoices import INVOICES
from usagemart.inputs.files.overage_prices import OVERAGE_PRICES
from usagemart.inputs.files.people import PEOPLE
from usagemart.inputs.files.subscriptions import SUBSCRIPTIONS
from usagemart.inputs.files.teams import TEAMS

FILES = [SUBSCRIPTIONS, OVERAGE_PRICES, TEAMS, BUDGETS, INVOICES, ALLOCATIONS, PEOPLE, ENDED]
