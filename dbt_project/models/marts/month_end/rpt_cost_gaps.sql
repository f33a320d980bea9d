select
    usage_date,
    vendor,
    account,
    coalesce(state, 'not_loaded') as reason
from {{ ref('int_expected_days') }}
where state is distinct from 'complete' and usage_date < {{ today() }}
union distinct
select
    usage_date,
    vendor,
    account,
    'unpriced' as reason
from {{ ref('int_daily_cost') }}
where has_unpriced_use and usage_date < {{ today() }}
union distinct
select
    usage_date,
    '(unknown)' as vendor,
    'default' as account,
    'unread_bill' as reason
from {{ ref('int_unread_days') }}
where usage_date < {{ today() }}
