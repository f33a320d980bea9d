-- What Cursor costs, and whose use it was.

with events as (
    select
        *,
        regexp_replace(lower(trim(kind)), '[^a-z0-9]+', '_', 'g') as spelling,
        -- Other services share Cursor's bill. Items from before this day name theirs unreliably.
        coalesce(service, 'cursor') = 'cursor' or usage_date < date '2026-07-19' as is_cursor
    from {{ ref('stg_cursor__daily_events') }}
),

-- A billing item may name its person by id alone.
members as (
    select * from {{ ref('stg_cursor__addresses') }}
),

judged as (
    select
        *,
        case
            when starts_with(spelling, 'included') then 'included'
            when spelling in ('usage_based', 'on_demand')
                then if(is_chargeable is false, 'not_charged', 'on_demand')
            when regexp_matches(spelling, '(^|_)(not_charged|no_charge)$') then 'not_charged'
            when spelling = 'user_api_key' then 'byok'
            else coalesce(spelling, 'unknown')
        end as paid_as,
        case
            when coalesce(category, 'usage') = 'usage' then 'usage'
            when category = 'credit' then 'credit'
            else 'adjustment'
        end as charge_category
    from events
)

select
    judged.usage_date,
    'cursor' as vendor,
    judged.account,
    case
        when judged.service_account_id is null
            then {{ person(
                'cursor', 'coalesce(judged.address, members.listed_address)', 'judged.user_id'
            ) }}
    end as user_email,
    judged.service_account_id as agent_id,
    judged.model,
    judged.is_cursor,
    judged.charge_category,
    case
        when judged.charge_category != 'usage' then judged.category
        when judged.is_cursor then 'model_' || judged.paid_as
        else replace(judged.service, '-', '_') || '_' || judged.paid_as
    end as product,
    coalesce(judged.currency, 'USD') as currency,
    -- Under a kind that is not named here, the cost is unknown.
    case
        when judged.paid_as = 'included' then 0  -- the seat fee pays for it
        when judged.paid_as = 'byok' then 0  -- the model's provider bills it
        when judged.paid_as in ('free', 'not_charged') then 0
        when judged.paid_as in ('on_demand', 'credits') then judged.amount
        when judged.charge_category != 'usage' then judged.amount
    end as cost,
    judged.amount as metered_value,
    judged.events as model_requests,
    judged.request_units,
    judged.has_tokens,
    judged.input_tokens,
    judged.cache_read_tokens,
    judged.cache_write_tokens,
    judged.output_tokens,
    judged.unsplit_tokens
from judged
left join members using (account, user_id)
