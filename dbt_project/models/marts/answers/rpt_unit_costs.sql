-- Which cost is set against which volume. A NULL product takes all of the vendor's cost.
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
        ('active_user', 'zyphr', null, ['active_users'], 1)
    ) as t (unit, vendor, product, metrics, per)
),

-- Fees count only on the days whose volumes are loaded.
cost as (
    select
        cost.*,
        date_trunc('month', cost.usage_date)::date as month_start
    from {{ ref('int_daily_cost') }} as cost
    inner join {{ ref('dim_account') }} as accounts using (vendor, account)
    where cost.usage_date between accounts.data_from and accounts.data_through
),

volumes as (
    select
        date_trunc('month', usage_date)::date as month_start,
        vendor,
        account,
        metric,
        sum(quantity) as quantity
    from {{ ref('fct_volume') }}
    group by all
    union all
    select
        date_trunc('month', period_start)::date as month_start,
        vendor,
        account,
        'active_users' as metric,
        max(active_users) as quantity
    from {{ ref('fct_active_users') }}
    where period_type in ('month', 'billing_period')
    group by all
),

spend as (
    select
        cost.month_start,
        cost.vendor,
        cost.account,
        definitions.unit,
        cost.reporting_currency,
        if(bool_or(cost.has_unpriced_use), null, sum(cost.spend)) as spend
    from cost
    inner join definitions using (vendor)
    where definitions.product is null or definitions.product = cost.product
    group by all
),

units as (
    select
        volumes.month_start,
        volumes.vendor,
        volumes.account,
        definitions.unit,
        {{ divide('sum(volumes.quantity)', 'any_value(definitions.per)') }} as units
    from volumes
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
