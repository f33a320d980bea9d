-- What the bills cost and charge, on the day that each row starts. int_spread_cost shares out those
-- that last longer than a month.

with charges as (
    {{ counted_rows('charges') }}
),

kept as (
    select charges.* from charges
    anti join {{ ref('stg_bills__entered') }} using (vendor, basis)
),

categorized as (
    select
        *,
        case
            when lower(charge_category) in ('tax', 'vat', 'gst', 'sales tax') then 'tax'
            when lower(charge_category) in ('credit', 'discount') then 'credit'
            when lower(charge_category) = 'refund' then 'refund'
            when charge_category ilike '%adjustment' then 'adjustment'
            when lower(charge_frequency) = 'recurring' then 'subscription'
            when lower(charge_category) = 'subscription' then 'subscription'
            when lower(charge_category) = 'purchase' then 'purchase'
            else 'usage'
        end as category,
        -- A period that starts at midnight east of Greenwich starts on the evening before in UTC.
        if(last_day is null, null, (first_at + interval 12 hour)::date) as first_day
    from kept
)

select
    charges.day as usage_date,
    -- A late or corrected charge is billed in a later period than that of its use.
    greatest(
        least(charges.day, (charges.billing_period_end + interval 12 hour)::date - 1),
        charges.billing_period
    ) as billed_on,
    charges.vendor,
    charges.account,
    lower(charges.sub_account_id) as project,
    charges.service_name as product,
    charges.category as charge_category,
    charges.agent as agent_id,
    charges.model,
    {{ clean_email('charges."user"') }} as user_email,
    teams.team as tagged_team,
    if(
        charges.category = 'usage' and abs(charges.quantity) < 1e12, charges.unit, null
    ) as pricing_unit,
    {{ exact('if(pricing_unit is null, null, charges.quantity)') }} as pricing_quantity,
    charges.currency,
    {{ exact('charges.effective_cost') }} as cost,
    {{ exact('charges.billed_cost') }} as billed_cost,
    -- The list price of a prepayment would repeat that of the use that it covers.
    {{ exact("coalesce(if(charges.category = 'usage', charges.list_cost, null), cost)") }}
        as metered_value,
    charges.first_day,
    charges.last_day,
    case
        when charges.last_day is null then 'day'
        when charges.last_day - charges.first_day < 31 then 'month'
        when charges.last_day < '2100-01-01' then 'longer'
        else 'open_ended'
    end as lasts_up_to,
    charges.end_at is not null as has_stated_end,
    coalesce(charges.charge_frequency ilike 'one%time', false) as is_one_off
from categorized as charges
left join {{ ref('stg_bills__teams') }} as teams on lower(charges.team) = teams.tag
