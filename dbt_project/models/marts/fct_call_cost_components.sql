-- Each scope keeps only what the scope below it does not explain, as in stg_staffify__usage.

with usage as (
    select * from {{ source('staffify', 'usage') }}
),

below as (
    select
        day,
        account,
        if(scope = 'agent', project_id, null) as project_id,
        null::varchar as agent_id,
        sum(call_cost) as call_cost,
        sum(recording_cost) as recording_cost,
        sum(transfer_cost) as transfer_cost,
        sum(llm_discount) as llm_discount
    from usage
    where scope != 'account'
    group by all
),

own as (
    select
        usage.day as usage_date,
        'staffify' as vendor,
        usage.account,
        usage.project_id as project,
        usage.agent_id,
        'EUR' as currency,
        {{ exact('usage.call_cost - coalesce(below.call_cost, 0)') }} as call_cost,
        {{ exact('usage.recording_cost - coalesce(below.recording_cost, 0)') }} as recording_cost,
        {{ exact('usage.transfer_cost - coalesce(below.transfer_cost, 0)') }} as transfer_cost,
        {{ exact('usage.llm_discount - coalesce(below.llm_discount, 0)') }} as llm_discount
    from usage
    left join below
        on
            usage.day = below.day
            and usage.account = below.account
            and usage.project_id is not distinct from below.project_id
            and usage.agent_id is not distinct from below.agent_id
)

select * from own
where call_cost != 0 or recording_cost != 0 or transfer_cost != 0 or llm_discount != 0
