-- Each charge, and whether it counts. It counts from the best source that stands for it that day.
-- The API stands for all of its organizations' use. A download may be filtered, so it stands only
-- for the product families and cost centers that it has rows for: a usage report of Actions alone
-- does not displace a report of premium requests.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}
{% set line = 'usage_date, precedence, organization_key, cost_center_key, family' %}

with charges as (
    select
        *,
        coalesce(organization, '') as organization_key,
        coalesce(lower(cost_center), '') as cost_center_key
    from {{ ref('stg_github__charges') }}
),

sources as (
    select
        usage_date,
        account,
        precedence,
        report in ('enterprise', 'organization') as is_api,
        list(distinct organization_key) as organizations,
        list(distinct cost_center_key) as cost_centers,
        list(distinct family) as families,
        list_distinct(list(distinct organization)) as named_organizations,
        count(organization) > 0 as names_organizations,
        count(cost_center) > 0 as names_cost_centers
    from charges
    group by usage_date, account, precedence, report
),

lines as (
    select distinct {{ line }} from charges
),

-- A source that names no organization, or no cost center, may hold any.
comparisons as (
    select
        lines.*,
        other.precedence as other_precedence,
        other.account as other_account,
        own.account = other.account as is_same_account,
        is_same_account
        or list_has_any(own.named_organizations, other.named_organizations) as is_same_payer,
        case
            when not (own.names_organizations and other.names_organizations) then is_same_account
            when not list_contains(other.organizations, lines.organization_key) then false
            else lines.organization_key != '' or is_same_payer
        end as has_organization,
        other.is_api
        or not (own.names_cost_centers and other.names_cost_centers)
        or list_contains(other.cost_centers, lines.cost_center_key) as has_cost_center,
        other.is_api or list_contains(other.families, lines.family) as has_family
    from lines
    inner join sources as own using (usage_date, precedence)
    inner join sources as other on lines.usage_date = other.usage_date
),

best as (
    select
        {{ line }},
        min(other_precedence) = precedence as is_counted,
        arg_min(other_account, other_precedence) as counted_in
    from comparisons
    where has_organization and has_cost_center and has_family
    group by {{ line }}
)

select
    charges.* exclude (organization_key, cost_center_key) replace (best.counted_in as account),
    best.is_counted
from charges
inner join best using ({{ line }})
