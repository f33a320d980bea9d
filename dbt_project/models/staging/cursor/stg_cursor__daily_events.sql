-- The events of the API and of downloads by day, in Cursor's own words and in dollars: a table, so
-- that they are summed only once.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

with events as (
    select
        day,
        account,
        user_email as address,
        service_account_id,
        model,
        if(is_free_bugbot, 'free', kind) as kind,
        is_chargeable,
        -- It is after any discount, and holds the token fee.
        {{ exact('charged_cents * 0.01') }} as amount,
        if(is_token_based_call, null, requests_costs) as request_units,
        token_usage_input_tokens as input_tokens,
        token_usage_cache_read_tokens as cache_read_tokens,
        token_usage_cache_write_tokens as cache_write_tokens,
        token_usage_output_tokens as output_tokens
    from {{ source('cursor', 'usage_events') }}
    where billing_item_id is null
),

items as (
    select
        day,
        account,
        display_extras_user_email as address,
        if(principal_type = 'user', principal_id, null) as user_id,
        if(principal_type != 'user', coalesce(principal_id, principal_type), null)
            as service_account_id,
        display_extras_model as model,
        product as service,
        charge_category as category,
        usage_type as kind,
        upper(pricing_currency) as currency,
        -- Outside Enterprise, the price of included use is hidden behind a 0.
        if(usage_type = 'included', nullif(pricing_contracted, 0), pricing_contracted) as amount,
        (usage ->> 'requests')::decimal(28, 12) as request_units,
        (usage ->> 'prompt-text-tokens')::bigint as input_tokens,
        (usage ->> 'cached-prompt-text-tokens')::bigint as cache_read_tokens,
        (usage ->> 'cache-write-text-tokens')::bigint as cache_write_tokens,
        (usage ->> 'completion-text-tokens')::bigint as output_tokens
    from {{ source('cursor', 'usage_events') }}
    where billing_item_id is not null
),

downloads as (
    select
        day,
        account,
        address,
        case
            when principal_type = 'user' then principal_id
            when address is null then nullif(user_name, 'You')
        end as user_id,
        if(principal_type != 'user', coalesce(principal_id, principal_type), null)
            as service_account_id,
        model,
        product as service,
        charge_category as category,
        if(amount_word = 'free' and kind = 'On-Demand', 'free', kind) as kind,
        currency,
        {{ exact("if(kind = 'included', nullif(amount, 0), amount)") }} as amount,
        row_count,
        {{ exact('requests') }} as request_units,
        columns('_tokens$')::bigint
    from ({{ counted_rows('cursor_usage') }})
),

all_events as (
    select * from events
    union all by name
    select * from items
    union all by name
    select * from downloads
)

select
    day as usage_date,
    account,
    address,
    user_id,
    service_account_id,
    model,
    service,
    category,
    kind,
    is_chargeable,
    currency,
    amount is null as is_unpriced,
    coalesce(total_tokens, input_tokens, cache_read_tokens, cache_write_tokens, output_tokens)
    is not null as has_tokens,
    sum(coalesce(row_count, 1))::bigint as events,
    {{ exact('sum(amount)') }} as amount,
    {{ exact('sum(request_units)') }} as request_units,
    sum(coalesce(input_tokens, 0))::bigint as input_tokens,
    sum(coalesce(cache_read_tokens, 0))::bigint as cache_read_tokens,
    sum(coalesce(cache_write_tokens, 0))::bigint as cache_write_tokens,
    sum(coalesce(output_tokens, 0))::bigint as output_tokens,
    -- The oldest downloads have only a total.
    sum(if(output_tokens is null and input_tokens is null, coalesce(total_tokens, 0), 0))::bigint
        as unsplit_tokens
from all_events
group by all
-- The facts keep this order, so that a query of some days reads only their blocks.
order by usage_date
