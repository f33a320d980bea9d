-- How far each day's feeds are loaded: complete if each that it needs was read after the day ended.

with feeds as (
    select
        * exclude (feeds),
        unnest(feeds) as feed
    from ({{ each_vendor('coverage') }})
),

-- Asked a year later, a vendor that shows no use so old may have forgotten it.
loaded as (
    select days.*
    from {{ source('usagemart', 'loaded_days') }} as days
    left join {{ ref('int_first_use') }} as first_use using (vendor, account)
    where
        days.day <= {{ today() }}
        and (days.loaded_on - days.day <= 365 or days.day >= first_use.first_use_date)
),

-- An optional feed is needed by the accounts that have ever had it.
needs as (
    select
        feeds.*,
        loaded.account
    from feeds
    inner join loaded using (vendor)
    group by all
    having feeds.is_optional is not true or bool_or(loaded.feed = feeds.feed)
),

days as (
    select distinct
        loaded.day,
        loaded.vendor,
        loaded.account,
        feeds.subject
    from loaded
    inner join feeds using (vendor, feed)
)

select
    days.day as usage_date,
    days.vendor,
    days.account,
    days.subject,
    if(
        count_if(loaded.loaded_on between days.day + 1 and {{ today() }}) = count(*),
        'complete', 'partial'
    ) as state
from days
inner join needs using (vendor, account, subject)
left join loaded using (vendor, account, feed, day)
where days.day >= coalesce(needs.needed_from, days.day)
group by days.day, days.vendor, days.account, days.subject
