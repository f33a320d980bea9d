-- What is missing from an account whose bills go on: one of its exports, or a month of the last
-- year that lies between two that it has.

{% set late_days = var('bill_late_days', 7) %}

with lacking_months as (
    select
        vendor,
        account,
        strftime(days.usage_date, '%Y-%m') as month_name
    from {{ ref('int_expected_days') }} as days
    inner join {{ ref('int_expected_bills') }} as bills using (vendor, account)
    where
        days.usage_date < bills.known_to
        and last_day(days.usage_date) + {{ late_days }} < {{ today() }}
        and last_day(days.usage_date) >= {{ today() }} - interval 1 year
    group by all
    having count(days.state) = 0
),

-- Where an API has loaded the day, no export is needed.
awaited as (
    select awaited.*
    from {{ ref('int_awaited_projects') }} as awaited
    inner join {{ ref('fct_coverage') }} as coverage using (usage_date, vendor, account)
    where coverage.subject = 'cost' and coverage.state = 'partial'
)

select
    'missing_bill' as alert_type,
    vendor,
    account,
    'months' as subject,
    2 as severity,
    format(
        'has no bill for {}, so its cost then is unknown. If there was none, add a row of 0.',
        string_agg(month_name, ', ' order by month_name)
    ) as message
from lacking_months
group by vendor, account

union all by name

select
    'missing_bill' as alert_type,
    vendor,
    account,
    'export' as subject,
    2 as severity,
    format(
        'lacks the export of {} on {} from {} to {}, so its cost is only partly known. If a '
        || 'project has ended, enter it in inputs/ended.csv, under the heading project.',
        array_to_string(list_sort(list(distinct project))[:5], ', ')
        || if(count(distinct project) > 5, ' and others', ''),
        {{ days_text('count(distinct usage_date)') }}, min(usage_date), max(usage_date)
    ) as message
from awaited
group by vendor, account
having min(usage_date) + {{ late_days }} < {{ today() }}
