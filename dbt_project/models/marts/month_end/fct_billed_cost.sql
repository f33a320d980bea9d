select
    billed_on,
    vendor,
    account,
    product,
    charge_category,
    currency,
    {{ exact('sum(billed_cost)') }} as billed_cost
from {{ ref('int_billed_cost') }}
group by billed_on, vendor, account, product, charge_category, currency, billed_cost is null
