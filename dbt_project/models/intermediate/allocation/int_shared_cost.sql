-- Cost that has no team of its own, cut into the parts that the most specific rule names: the one
-- that names most of product, account and vendor, or of two alike, the first of those. Seat fees
-- with no rule go by seats. A part with no percentage takes what the others leave.

with charges as (
    select
        usage_date,
        vendor,
        account,
        product,
        is_to_come,
        {{ exact('sum(spend)') }} as spend
    from {{ ref('int_team_cost') }}
    where team is null and spend is not null
    group by all
),

ruled as (
    select
        charges.*,
        rules.line,
        rules.method,
        rules.team,
        rules.percent
    from charges
    inner join {{ source('inputs', 'allocations') }} as rules
        on
            (rules.vendor is null or charges.vendor = rules.vendor)
            and (rules.account is null or charges.account = rules.account)
            and (rules.product is null or lower(charges.product) = rules.product)
            and {{ applies_on('charges.usage_date', 'rules') }}
    qualify rank() over (
        partition by charges.usage_date, charges.vendor, charges.account, charges.product
        order by
            list_count([rules.vendor, rules.account, rules.product]) desc,
            rules.product is null, rules.account is null
    ) = 1
),

-- Each charge ends with a part for the rest.
parts as (
    select * from ruled
    union all by name
    select
        charges.*,
        if(
            vendors.reports_seat_use and seats.vendor is not null and ruled.vendor is null,
            'seats', 'unallocated'
        ) as method
    from charges
    left join {{ ref('dim_vendor') }} as vendors using (vendor)
    left join {{ ref('int_subscription_days') }} as seats
        on {{ same_charge('charges', 'seats') }} and seats.seats is not null
    left join ruled on {{ same_charge('charges', 'ruled') }}
    group by all
),

running as (
    select
        *,
        least(sum(coalesce(percent, 100)) over in_order, 100) as percent_through,
        least(sum(coalesce(percent, 100)) over in_order - coalesce(percent, 100), 100)
            as percent_before
    from parts
    window in_order as (
        partition by usage_date, vendor, account, product, is_to_come
        order by percent is null, line nulls last
    )
)

select
    usage_date,
    vendor,
    account,
    product,
    is_to_come,
    method,
    team,
    {{ portion('spend', 'percent_through', '100') }}
    - {{ portion('spend', 'percent_before', '100') }} as spend
from running
where percent_through > percent_before
