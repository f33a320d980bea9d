-- The seats paid for, one row a day and product, with their fee in the reporting currency.

select
    fees.usage_date,
    date_trunc('month', fees.usage_date)::date as month_start,
    fees.vendor,
    fees.account,
    fees.product,
    fees.seats,
    {{ exact('fees.fee * rates.fx_rate') }} as spend
from {{ ref('int_subscription_days') }} as fees
left join {{ ref('int_daily_rates') }} as rates using (usage_date, currency)
where fees.seats is not null and fees.fee_type != 'minimum' and fees.usage_date <= {{ today() }}
