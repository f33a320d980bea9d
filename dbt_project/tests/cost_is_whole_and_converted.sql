with published as (
    select
        vendor,
        account,
        usage_date,
        currency,
        cost,
        cost is not null and reporting_cost is null as lacks_rate
    from {{ ref('fct_cost') }}
),

mapped as (
    select
        vendor,
        account,
        usage_date,
        currency,
        -cost as cost,
        false as lacks_rate
    from {{ ref('int_cost') }}
    where not is_to_come
),

compared as (
    select * from published
    union all
    select * from mapped
)

select
    vendor,
    account,
    usage_date,
    currency
from compared
group by all
having sum(cost) != 0 or bool_or(lacks_rate)
