with activity as (
    select * from {{ ref('int_coding_months') }}
),

people as (
    select
        vendor,
        account,
        user_email,
        min(month_start) as first_month
    from activity
    group by all
),

months as (
    select * from {{ ref('int_user_coverage') }}
),

-- Everyone once seen has a row in each later month, which is how the idle ones show.
spine as (
    select
        months.*,
        people.user_email
    from people
    inner join months using (vendor, account)
    where months.month_start >= people.first_month
)

select
    spine.* exclude (is_known_so_far),  -- noqa: RF02
    coalesce(activity.active_days, 0) as active_days,
    case when activity.active_days > 0 then false when spine.is_known_so_far then true end
        as is_idle,
    max(activity.last_active_date) over (
        partition by spine.vendor, spine.account, spine.user_email order by spine.month_start
    ) as last_active_date,
    activity.agent_accept_percent,
    activity.inline_accept_percent,
    activity.autocomplete_accept_percent,
    spine.is_known_so_far and last_day(spine.month_start) < {{ today() }} as is_complete
from spine
left join activity using (month_start, vendor, account, user_email)
