-- Whether all that a period is billed is known. Days to come are, for an account that has only
-- fees, if they are paid for already or have no fee.

with periods as (
    select * from {{ ref('int_invoice_periods') }}
),

accounts as (
    select distinct
        expected.vendor,
        expected.account,
        loaded.vendor is null as has_only_fees
    from {{ ref('int_expected_days') }} as expected
    left join {{ ref('dim_account') }} as loaded using (vendor, account)
),

paid as (
    select
        line,
        max(last_day) as paid_to
    from {{ ref('int_subscription_periods') }}
    where fee_type != 'minimum' and first_day <= {{ today() }}
    group by all
),

unbilled as (
    select fees.* replace (greatest(fees.first_day, paid.paid_to + 1) as first_day)
    from {{ source('inputs', 'subscriptions') }} as fees
    left join paid using (line)
    where fees.period != 'once' or paid.paid_to is null
),

judged as (
    select
        periods.*,
        case
            when accounts.has_only_fees
                then not exists (
                    select 1 from unbilled
                    where
                        {{ same_account('unbilled', 'accounts') }}
                        and greatest(unbilled.first_day, periods.period_start)
                        <= least(unbilled.last_day, periods.period_end)
                )
            else (
                select count(*) from {{ ref('fct_coverage') }} as coverage
                where
                    {{ same_account('coverage', 'accounts') }}
                    and coverage.subject = 'cost'
                    and coverage.state = 'complete'
                    and coverage.usage_date between periods.period_start and periods.period_end
            ) > periods.period_end - periods.period_start
        end as is_account_known
    from periods
    left join accounts on {{ same_account('accounts', 'periods') }}
)

select
    * exclude (is_account_known),
    bool_and(is_fee_alone or is_account_known) as is_known
from judged
group by all
