-- Use beyond a plan's limit, at the price that the user entered. Without a price its cost is NULL.

select
    overage.scenario,
    overage.usage_date,
    overage.vendor,
    overage.account,
    'overage_' || overage.metric as product,
    {{ exact('overage.units') }} as pricing_quantity,
    'Units' as pricing_unit,
    prices.currency,
    {{ divide('overage.units::bigint * prices.price', 'prices.per') }} as cost
from {{ ref('int_overage_units') }} as overage
left join {{ source('inputs', 'overage_prices') }} as prices
    on
        overage.vendor = prices.vendor
        and overage.metric = prices.metric
        and overage.account = coalesce(prices.account, overage.account)
        and {{ applies_on('overage.usage_date', 'prices') }}
