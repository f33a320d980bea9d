-- Each charge, and whether it counts. An organization's day counts from the best source that has
-- it. Use under no organization gives way to a better source of the same payer, which is one with
-- the same account or an organization in common.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

with charges as (
    select * from {{ ref('stg_github__charges') }}
),

sources as (
    select
        usage_date,
        account,
        precedence,
        list(distinct organization) as shares,
        list_distinct(shares) as organizations,
        len(shares) > len(organizations) as has_rest
    from charges
    group by usage_date, account, precedence
),

shares as (
    select
        * exclude (shares, has_rest),
        unnest(shares) as organization
    from sources
),

best as (
    select
        shares.usage_date,
        shares.precedence,
        shares.organization,
        min(sources.precedence) = shares.precedence as is_counted,
        arg_min(sources.account, sources.precedence) as counted_in
    from shares
    inner join sources using (usage_date)
    where
        list_contains(sources.organizations, shares.organization)
        or (
            shares.organization is null and sources.has_rest
            and list_has_any(sources.organizations, shares.organizations)
        )
        or (
            shares.account = sources.account
            and (
                shares.organization is null and sources.has_rest
                or least(len(shares.organizations), len(sources.organizations)) = 0
            )
        )
    group by shares.usage_date, shares.precedence, shares.organization
)

select
    charges.* replace (best.counted_in as account),
    best.is_counted
from charges
inner join best
    on
        charges.usage_date = best.usage_date
        and charges.precedence = best.precedence
        and charges.organization is not distinct from best.organization
