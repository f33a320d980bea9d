-- Bills that have stopped arriving. A daily one that stops within a month is late a week later. Any
-- other is late a week after the month that it lacks. Those that stopped over a year ago are
-- history or samples, and share one alert.

with bills as (
    select
        bills.*,
        if(
            rhythms.rhythm = 'daily' and bills.known_to < last_day(bills.known_to),
            bills.known_to, last_day(last_day(bills.known_to) + 1)
        ) as due_after
    from {{ ref('int_expected_bills') }} as bills
    left join {{ ref('int_bill_rhythms') }} as rhythms using (vendor, account)
),

late as (
    select
        *,
        known_to < {{ today() }} - interval 1 year as is_old
    from bills
    where
        due_after + {{ var('bill_late_days', 7) }} < {{ today() }}
        and if(ended_on is null, (final_day < {{ today() }}) is not true, known_to < ended_on)
)

select
    'missing_bill' as alert_type,
    vendor,
    account,
    2 as severity,
    format(
        'has no bill after {}, so its cost since is unknown. If it has ended, enter it in '
        || 'inputs/ended.csv.',
        known_to
    ) as message
from late
where not is_old

union all by name

select
    'missing_bill' as alert_type,
    1 as severity,
    format(
        'The bills of {} stopped over a year ago, so no month since is complete. If they have '
        || 'ended, enter them in inputs/ended.csv.',
        string_agg(distinct vendor, ', ' order by vendor)
    ) as message
from late
where is_old
having count(*) > 0
