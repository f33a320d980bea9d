select
    'summary_mismatch' as alert_type,
    vendor,
    account,
    null::varchar as subject,
    2 as severity,
    format(
        'disagrees with its own summary, so the figures of {} may be wrong: {}.',
        {{ days_text('count(distinct usage_date)') }}, arg_max(reason, usage_date)
    ) as message
from {{ ref('stg_staffify__gaps') }}
group by vendor, account
