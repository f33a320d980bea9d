-- What each team owes each vendor by today's facts, in whole cents. Each amount is rounded down,
-- and the cents that the month's rounded total still lacks go to the largest remainders.

with amounts as (
    select
        date_trunc('month', usage_date)::date as month_start,
        team,
        vendor,
        {{ exact('sum(spend)') }} * 100 as cents
    from {{ ref('fct_allocated_cost') }}
    where spend is not null
    group by all
),

ranked as (
    select
        *,
        round(sum(cents) over whole_month) - sum(floor(cents)) over whole_month as cents_left,
        row_number() over (whole_month order by floor(cents) - cents, team, vendor) as place
    from amounts
    window whole_month as (partition by month_start)
)

select
    month_start,
    team,
    vendor,
    {{ exact('(floor(cents) + if(place <= cents_left, 1, 0)) * 0.01') }} as amount
from ranked
