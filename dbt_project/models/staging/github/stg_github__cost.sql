-- What GitHub costs: the net amount, after allowances and discounts. A seat is charged each day,
-- as a fraction of a month. A download that names people or models splits the cost that counts, if
-- it fits inside it, and what it leaves over has neither.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}
{% set line = 'usage_date, account, owner, product, pricing_unit' %}

with charges as (
    select
        *,
        (organization, project) as owner
    from {{ ref('stg_github__sourced') }}
    where report != 'request_log'
),

totals as (
    select
        {{ line }},
        sum(columns('^(quantity|cost|metered_value)$'))
    from charges
    where is_counted
    group by all
),

splits as (
    select
        {{ line }},
        precedence,
        count(model) > 0 as has_models,
        sum(columns('^(quantity|cost|metered_value)$'))
    from charges
    where coalesce(login, model) is not null
    group by all
),

chosen as (
    select splits.*
    from splits
    inner join totals using ({{ line }})
    where
        (splits.cost is null) = (totals.cost is null)
        and coalesce(splits.cost <= totals.cost + 0.01, true)
        and splits.metered_value <= totals.metered_value + 0.01
    qualify 1 = row_number() over (
        partition by {{ line }} order by splits.has_models desc, splits.precedence asc
    )
),

parts as (
    select
        charges.*,
        {{ github_person('charges.login') }} as user_email
    from charges
    semi join chosen using ({{ line }}, precedence)
    where coalesce(charges.login, charges.model) is not null
),

lines as (
    select * from totals
    union all by name
    select * from parts
    union all by name
    select
        {{ line }},
        -quantity as quantity,
        -cost as cost,
        -metered_value as metered_value
    from chosen
)

select
    usage_date,
    'github' as vendor,
    account,
    owner[2] as project,
    product,
    if(pricing_unit = 'User-Months', 'subscription', 'usage') as charge_category,
    model,
    user_email,
    'USD' as currency,
    pricing_unit,
    sum(quantity) as pricing_quantity,
    sum(cost) as cost,
    sum(metered_value) as metered_value
from lines
group by usage_date, account, owner[2], product, model, user_email, pricing_unit, cost is null
having sum(quantity) != 0 or sum(cost) != 0 or sum(metered_value) != 0
