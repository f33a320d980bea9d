-- Zyphr limits the sum over an owner's free accounts. Its own totals hold the paid ones too.

with snapshot as (
    select * from {{ ref('stg_zyphr__linked_accounts') }}
),

metrics as (
    select * from (
        values
        ('emails', 'emails_sent', 'emails_per_month'),
        ('push', 'push_sent', 'push_per_month'),
        ('sms', 'sms_sent', 'sms_per_month'),
        ('in_app_messages', 'in_app_sent', 'in_app_per_month'),
        ('mau', 'monthly_active_users', 'mau_limit')
    ) as t (metric, used_field, limit_field)
),

free as (
    select
        account,
        count(*) as accounts,
        to_json({
            'emails_sent': sum(emails_sent),
            'push_sent': sum(push_sent),
            'sms_sent': sum(sms_sent),
            'in_app_sent': sum(in_app_sent),
            'monthly_active_users': sum(monthly_active_users)
        }) as totals
    from snapshot
    where scope = 'part' and lower(plan) = 'free'
    group by all
),

figures as (
    select
        'zyphr' as vendor,
        snapshot.account,
        metrics.metric,
        snapshot.account_count,
        try_cast(snapshot.totals ->> metrics.used_field as bigint) as total_used,
        coalesce(free.accounts, 0) as free_accounts,
        if(free.accounts is null, 0, (free.totals ->> metrics.used_field)::bigint) as free_used,
        try_cast(snapshot.free_tier_limits ->> metrics.limit_field as bigint) as free_tier_limit,
        snapshot.observed_at
    from snapshot
    cross join metrics
    left join free using (account)
    where snapshot.scope = 'whole'
)

select
    * replace (if(free_tier_limit >= 0, free_tier_limit, null) as free_tier_limit),
    free_used > 0 and free_tier_limit between 0 and free_used as is_blocked
from figures
