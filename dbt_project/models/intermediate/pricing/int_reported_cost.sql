-- The cost that vendors report, in the shared columns and each vendor's currency.

with reported as (
    {{ each_vendor('cost') }}
    union all by name
    select * from {{ ref('stg_bills__charges') }}
    where lasts_up_to != 'longer'
    union all by name
    select
        *,
        'longer' as lasts_up_to
    from {{ ref('int_spread_cost') }}
    where not is_to_come
)

select
    usage_date,
    vendor,
    account,
    project,
    product,
    charge_category,
    agent_id,
    model,
    user_email,
    tagged_team,
    'reported' as basis,
    {{ exact('pricing_quantity') }} as pricing_quantity,
    pricing_unit,
    currency,
    {{ exact('cost') }} as cost,
    {{ exact('metered_value') }} as metered_value,
    coalesce(lasts_up_to, 'day') = 'day' as is_for_one_day
from reported
