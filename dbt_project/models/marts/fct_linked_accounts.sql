select
    'zyphr' as vendor,
    account,
    account_id as linked_account_id,
    account_name as linked_account_name,
    plan,
    emails_sent as emails,
    push_sent as push,
    sms_sent as sms,
    in_app_sent as in_app_messages,
    monthly_active_users as active_users,
    observed_at
from {{ ref('stg_zyphr__linked_accounts') }}
where scope = 'part'
