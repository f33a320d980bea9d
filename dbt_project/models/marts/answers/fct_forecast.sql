select
    usage_date,
    vendor,
    account,
    product,
    charge_category,
    team,
    currency,
    {{ exact('sum(cost)') }} as cost,
    reporting_currency,
    {{ exact('sum(reporting_cost)') }} as spend
from {{ ref('int_priced_cost') }}
where is_to_come
group by
    usage_date, vendor, account, product, charge_category, team, currency, reporting_currency,
    cost is null
