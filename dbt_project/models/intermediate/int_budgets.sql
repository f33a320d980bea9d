-- Each budget with its scope, and its amount at the rate of the month's first day.

select
    budgets.*,
    case
        when budgets.vendor is not null then 'vendor'
        when budgets.team is not null then 'team'
        else 'overall'
    end as scope,
    {{ exact('budgets.amount * rates.fx_rate') }} as reporting_amount
from {{ source('inputs', 'budgets') }} as budgets
asof left join {{ ref('int_exchange_rates') }} as rates
    on budgets.currency = rates.currency and budgets.month_start >= rates.rate_date
