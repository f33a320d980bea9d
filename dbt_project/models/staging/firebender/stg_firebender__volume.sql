with requests as (
    select * exclude (product, currency, is_unpriced, cost, metered_value)
    from {{ ref('stg_firebender__daily_requests') }}
),

counters as (
    select * exclude (is_ide_opened) from {{ ref('stg_firebender__daily_usage') }}
),

measures as (
    select * from requests
    union all by name
    select * from counters
)

unpivot measures
on columns(* exclude (usage_date, vendor, account, user_email, model))
into name metric value quantity
