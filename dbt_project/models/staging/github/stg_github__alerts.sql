select
    'summary_mismatch' as alert_type,
    vendor,
    account,
    null::varchar as subject,
    2 as severity,
    format(
        'disagrees with its own summary, so the figures of {} may be wrong: {}.',
        {{ days_text('count(*)') }}, arg_max(doubt, day)
    ) as message
from {{ source('usagemart', 'loaded_days') }}
where vendor = 'github' and doubt is not null
group by vendor, account
