with requests as (
    select
        usage_date,
        vendor,
        account,
        user_email,
        model,
        sum(columns('^model_requests$|_tokens$'))
    from {{ ref('stg_firebender__daily_requests') }}
    group by all
),

counters as (
    select * exclude (is_ide_opened) from {{ ref('stg_firebender__daily_usage') }}
),

request_metrics as (
    unpivot requests
    on columns(* exclude (usage_date, vendor, account, user_email, model))
    into name metric value quantity
),

counter_metrics as (
    unpivot counters
    on columns(* exclude (usage_date, vendor, account, user_email))
    into name metric value quantity
)

select * from request_metrics
union all by name
select * from counter_metrics
