-- Which cost is set against which volume. `product` is a pattern, and NULL takes all cost.
{% set tokens = "['input_tokens', 'cache_read_tokens', 'cache_write_tokens', 'output_tokens']" %}

with definitions as (
    select * from (
        values
        ('call_minute', 'staffify', 'voice', ['call_minutes'], 1),
        ('call_minute', 'twilio', 'voice', ['call_minutes'], 1),
        ('call', 'yappr', 'voice', ['calls'], 1),
        ('message', 'staffify', 'sms', ['sms'], 1),
        ('message', 'twilio', 'sms', ['sms'], 1),
        ('message', 'zyphr', null, ['emails', 'push', 'sms'], 1),
        ('million_tokens', 'firebender', null, {{ tokens }}, 1000000),
        ('million_tokens', 'openai', null, {{ tokens }}, 1000000),
        ('million_tokens', 'anthropic', null, {{ tokens }}, 1000000),
        ('active_user', 'firebender', null, ['active_users'], 1),
        ('million_tokens', 'cursor', null, {{ tokens }}, 1000000),
        ('active_user', 'cursor', null, ['active_users'], 1),
        ('active_user', 'github', 'copilot.*|coding_agent.*', ['active_users'], 1),
        ('active_user', 'zyphr', null, ['active_users'], 1)
    ) as t (unit, vendor, product, metrics, per)
),

spend as (
    select
        days.month_start,
        days.vendor,
        days.account,
        definitions.unit,
        cost.reporting_currency,
        if(bool_or(cost.has_unpriced_use), null, sum(cost.spend)) as spend,
        bool_and(days.is_complete) as is_complete
    from {{ ref('int_daily_cost') }} as cost
    inner join {{ ref('int_unit_days') }} as days using (usage_date, vendor, account)
    inner join definitions using (vendor)
    where
        days.subject = if(definitions.unit = 'active_user', 'users', 'volume')
        and regexp_full_match(coalesce(cost.product, ''), coalesce(definitions.product, '.*'))
    group by all
),

units as (
    select
        volumes.month_start,
        volumes.vendor,
        volumes.account,
        definitions.unit,
        {{ divide('sum(volumes.quantity)', 'any_value(definitions.per)') }} as units
    from {{ ref('int_unit_volumes') }} as volumes
    inner join definitions using (vendor)
    where list_contains(definitions.metrics, volumes.metric)
    group by all
)

select
    spend.* replace ({{ exact('spend.spend') }} as spend),
    units.units,
    {{ divide('spend.spend', 'units.units') }} as unit_cost
from spend
inner join units using (month_start, vendor, account, unit)
where units.units > 0
