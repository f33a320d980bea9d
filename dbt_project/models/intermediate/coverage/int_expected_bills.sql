-- For how long the bills of an account with no API are expected. One that was billed for several
-- months goes on until inputs/ended.csv ends it. One month alone may be a sample or a single
-- purchase, so more of it is expected for a while only.

with accounts as (
    select
        vendor,
        account,
        date_trunc('month', min(days.usage_date))::date as first_day,
        max(days.usage_date) as known_to
    from {{ ref('int_billed_days') }} as days
    inner join {{ ref('dim_account') }} as accounts using (vendor, account)
    where accounts.is_from_bills
    group by all
)

select
    accounts.*,
    endings.ended_on,
    case
        when endings.ended_on is not null
            then last_day(greatest(endings.ended_on, accounts.known_to))
        when accounts.known_to <= last_day(accounts.first_day)
            then last_day(accounts.first_day + to_months({{ var('single_bill_months', 6) }}))
    end as final_day
from accounts
left join {{ ref('int_bill_endings') }} as endings using (vendor, account)
