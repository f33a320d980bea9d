-- Cursor's own on-demand spend for the billing cycle, held against the events. A cycle begins at
-- any hour, the figure lags, and it may leave out service accounts. So it is held to a range.

with members as (
    select * from {{ source('cursor', 'spend') }}
    qualify rank() over (partition by account order by observed_at desc) = 1
),

cycles as (
    select
        account,
        {{ utc('max(subscription_cycle_start)') }} as started_at,
        {{ utc('max(observed_at)') }} as seen_at,
        -- An older form has no overall figure, and counts included use in `spendCents`.
        0.01 * sum(
            spend_cents - if(overall_spend_cents is null, coalesce(included_spend_cents, 0), 0)
        ) as spend
    from members
    group by account
),

loaded_cycles as (
    select cycles.*
    from cycles
    inner join {{ source('usagemart', 'loaded_days') }} as days using (account)
    where
        days.vendor = 'cursor'
        and days.feed = 'usage_events'
        and days.day between cycles.started_at::date and cycles.seen_at::date
    group by all
    having count(*) > cycles.seen_at::date - cycles.started_at::date
),

compared as (
    select
        cycles.*,
        coalesce(sum(charges.cost), 0) as at_most,
        coalesce(sum(charges.cost) filter (
            where charges.agent_id is null
            and charges.is_cursor
            and charges.usage_date >= cycles.started_at
            and charges.usage_date < (cycles.seen_at - interval 2 hour)::date
        ), 0) as at_least
    from loaded_cycles as cycles
    left join {{ ref('stg_cursor__charges') }} as charges
        on
            cycles.account = charges.account
            and cycles.started_at::date <= charges.usage_date
            and charges.charge_category = 'usage'
    group by all
)

select
    'summary_mismatch' as alert_type,
    'cursor' as vendor,
    account,
    null::varchar as subject,
    2 as severity,
    format(
        'gives {} of on-demand spend since {}, but its events cost {}.',
        {{ money_text('spend', "'USD'") }}, started_at::date, {{ money_text('at_most', "'USD'") }}
    ) as message
from compared
where spend not between at_least * 0.99 - 1 and at_most * 1.01 + 1
