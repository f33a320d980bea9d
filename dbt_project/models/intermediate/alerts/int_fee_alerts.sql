-- A fee in inputs/subscriptions.csv that its vendor's bill seems to charge too. Both still count,
-- since only the user knows which is right. The bill's charge has the fee's product or amount, or
-- is itself a fee or a whole invoice while the entered one names no product.

with fees as (
    select * from {{ ref('int_subscription_periods') }}
    where fee_type != 'minimum'
),

billed_days as (
    select * from {{ ref('int_billed_days') }}
    where subject = 'cost'
),

daily_charges as (
    select
        cost.usage_date as first_day,
        cost.usage_date as last_day,
        cost.vendor,
        cost.product,
        cost.currency,
        cost.cost,
        cost.charge_category = 'subscription' or rhythms.rhythm != 'daily' as may_be_a_fee
    from {{ ref('int_daily_cost') }} as cost
    left join {{ ref('int_bill_rhythms') }} as rhythms using (vendor, account)
    semi join billed_days using (usage_date, vendor, account)
    where
        cost.basis = 'reported'
        and cost.charge_category in ('usage', 'subscription', 'purchase')
        and cost.vendor in (select fees.vendor from fees)
),

-- These are seen whole, where fct_cost has them spread or at their effective cost.
whole_charges as (
    select
        usage_date as first_day,
        coalesce(last_day, usage_date) as last_day,
        vendor,
        product,
        currency,
        billed_cost as cost,
        lasts_up_to != 'day' as may_be_a_fee
    from {{ ref('stg_bills__other_charges') }}
    where charge_category in ('usage', 'subscription', 'purchase')
),

charges as (
    select * from daily_charges
    union all
    select * from whole_charges
),

alike as (
    select
        fees.line,
        fees.vendor,
        fees.account,
        fees.product,
        fees.period_fee,
        fees.currency,
        charges.product as billed_product,
        max(charges.first_day) as billed_on,
        charges.currency = fees.currency and (
            bool_or(round(charges.cost, 2) = round(fees.period_fee, 2))
            or round(sum(charges.cost), 2) = round(fees.period_fee, 2)
        ) as has_its_amount,
        lower(charges.product) = fees.product as has_its_name,
        bool_or(charges.may_be_a_fee) and fees.product in ('plan', 'seats', 'one_time') as may_be_it
    from fees
    inner join charges
        on
            fees.vendor = charges.vendor
            and fees.last_day >= charges.first_day
            and fees.first_day <= charges.last_day
    where charges.cost > 0 and fees.period_fee > 0
    group by
        fees.line, fees.vendor, fees.account, fees.product, fees.period_fee, fees.currency,
        fees.period_start, charges.product, charges.currency
    having has_its_amount or has_its_name or may_be_it
)

select
    'fee_counted_twice' as alert_type,
    vendor,
    account,
    product as subject,
    2 as severity,
    format(
        'has a fee of {} in inputs/subscriptions.csv, line {}, and its bill charges {}on {}. Both '
        || 'count. If they are the same, end or remove that line.{}',
        {{ money_text('period_fee', 'currency') }}, line,
        coalesce('for ' || billed_product || ' ', ''), billed_on,
        if(has_its_amount or has_its_name, '', ' If not, give it a product.')
    ) as message
from alike
qualify row_number() over (
    partition by vendor, account, product
    order by has_its_amount desc, has_its_name desc, billed_on desc, billed_product asc, line asc
) = 1
