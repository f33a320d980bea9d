with gaps as (
    {{ each_vendor('gaps') }}
),

-- A gap is a loaded day that is still only partial, or with a NULL state, unknown.
loaded as (
    select days.* replace (if(gaps.subject is null, days.state, gaps.state) as state)
    from {{ ref('int_loaded_days') }} as days
    left join gaps using (usage_date, vendor, account, subject)
),

known as (
    select * from loaded
    where state is not null
),

-- A day that an API has loaded is the API's.
billed as (
    select days.* from {{ ref('int_billed_days') }} as days
    anti join known using (usage_date, vendor, account, subject)
),

-- An account that has never had a key costs its fees. What a minimum adds to it cannot be known.
fees_only as (
    select
        dates.date_day as usage_date,
        fees.vendor,
        fees.account,
        'cost' as subject,
        if(dates.date_day < {{ today() }}, 'complete', 'partial') as state
    from {{ source('inputs', 'subscriptions') }} as fees
    anti join {{ ref('dim_account') }} using (vendor, account)
    inner join {{ ref('dim_date') }} as dates on dates.date_day <= {{ today() }}
    group by all
    having not bool_or(fees.fee_type = 'minimum' and {{ applies_on('dates.date_day', 'fees') }})
)

select * from known
union all by name
select * from billed
union all by name
select * from fees_only
