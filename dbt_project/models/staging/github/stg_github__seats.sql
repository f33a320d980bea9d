-- Who held a Copilot seat, one row a day that a load saw, account and person. A person is billed
-- once, at the dearer plan, and a seat that an enterprise lists is not also its organization's.

with listed as (
    select
        {{ utc('observed_at') }}::date as usage_date,
        account,
        enterprise is not null as is_enterprise,
        lower(organization_login) as organization,
        lower(assignee_login) as login,
        plan_type
    from {{ source('github', 'copilot_seats') }}
    where assignee_login is not null
),

held as (
    select
        seats.usage_date,
        seats.account,
        seats.login,
        bool_or(seats.plan_type = 'enterprise') as has_enterprise_plan
    from listed as seats
    anti join listed as others
        on
            seats.usage_date = others.usage_date
            and seats.login = others.login
            and coalesce(seats.organization = others.organization, true)
            and others.is_enterprise
            and not seats.is_enterprise
    group by all
),

named as (
    select
        *,
        {{ person('github', name='login') }} as user_email
    from held
)

select
    usage_date,
    'github' as vendor,
    account,
    if(bool_or(has_enterprise_plan), 'copilot_enterprise', 'copilot_for_business') as product,
    user_email
from named
group by usage_date, account, user_email
