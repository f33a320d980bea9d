-- Each name in the inputs that has to match something, with the first line that has it.
-- noqa: disable=AL03,LT09

with given (input, line, kind, vendor, name) as (
    select 'teams', line, if(kind = 'email', 'address', kind), null, member
    from {{ source('inputs', 'teams') }}
    union all
    -- A vendor with no source has whatever accounts its fees name.
    select 'subscriptions', fees.line, 'loaded account', vendor, fees.account
    from {{ source('inputs', 'subscriptions') }} as fees
    semi join {{ ref('dim_account') }} using (vendor)
    union all
    select 'overage_prices', line, 'loaded account', vendor, account
    from {{ source('inputs', 'overage_prices') }}
    union all
    select 'ended', line, 'loaded account', vendor, account from {{ source('inputs', 'ended') }}
    union all
    select 'invoices', line, 'account', vendor, account from {{ source('inputs', 'invoices') }}
    union all
    select 'allocations', line, unnest(['account', 'product']), vendor, unnest([account, product])
    from {{ source('inputs', 'allocations') }}
)

select
    input,
    kind,
    vendor,
    name,
    min(line) as line
from given
where name is not null
group by all
