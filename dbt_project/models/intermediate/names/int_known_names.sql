-- Every name that an input could mean, in lower case. It reads small tables only.
-- noqa: disable=AL03,LT09

with charged as (
    select distinct vendor, account, product, user_email, agent_id
    from {{ ref('int_monthly_cost') }}
),

-- A fee makes its own account and product known, even before it starts.
products as (
    select vendor, account, product from charged
    union
    select vendor, account, product from {{ source('inputs', 'subscriptions') }}
),

named as (
    select
        kind,
        vendor,
        id,
        max(name) as name
    from {{ ref('int_names') }}
    group by all
),

known (kind, vendor, name) as (
    select 'loaded account', vendor, account from {{ ref('dim_account') }}
    union all
    select 'account', vendor, account from {{ ref('dim_account') }}
    union all
    select 'account', vendor, account from products
    union all
    select 'product', vendor, product from products
    union all
    select 'address', null, user_email from charged
    union all
    select 'address', null, user_email from {{ ref('dim_user') }}
    union all
    select 'agent', vendor, agent_id from charged
    union all
    select distinct 'project', vendor, project from {{ ref('int_daily_cost') }}
    union all
    select kind, vendor, unnest([id, {{ typed_name('name') }}]) from named
)

select distinct
    kind,
    vendor,
    lower(name) as name
from known
where name is not null
