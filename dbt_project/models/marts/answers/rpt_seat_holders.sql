-- Where a vendor lists no seats but tells who uses them, those who were active hold one.

with active as (
    select distinct
        people.month_start,
        people.vendor,
        people.account,
        people.user_email
    from {{ ref('int_monthly_people') }} as people
    inner join {{ ref('dim_vendor') }} as vendors using (vendor)
    where vendors.reports_seat_use
),

listed as (
    select
        * exclude (product),
        min(product) as product,
        true as is_listed
    from {{ ref('int_listed_seats') }}
    where user_email is not null
    group by all
),

holders as (
    select * from listed
    union all by name
    select
        active.*,
        false as is_listed
    from active
    anti join listed using (month_start, vendor, account)
)

select
    holders.month_start,
    holders.vendor,
    holders.account,
    holders.user_email,
    holders.product,
    holders.is_listed,
    case
        when active.user_email is not null then false
        when coverage.is_known_so_far then true
    end as is_idle,
    count(distinct holders.vendor) over (partition by holders.month_start, holders.user_email)
        as vendors_held
from holders
left join active using (month_start, vendor, account, user_email)
left join {{ ref('int_user_coverage') }} as coverage using (month_start, vendor, account)
