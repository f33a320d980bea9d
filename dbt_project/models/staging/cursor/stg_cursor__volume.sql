with requests as (
    select
        usage_date,
        vendor,
        account,
        user_email,
        agent_id,
        model,
        sum(columns('^model_requests$|(put|read|write)_tokens$'))
    from {{ ref('stg_cursor__charges') }}
    where charge_category = 'usage'
    group by all
),

counters as (
    select * exclude (is_active) from {{ ref('stg_cursor__daily_usage') }}
),

request_metrics as (
    unpivot requests
    on columns(* exclude (usage_date, vendor, account, user_email, agent_id, model))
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
