-- Cost as FOCUS 1.2. Fees that are spread over days are recurring usage, so that a purchase is
-- always a top-up. Unpriced use is left out, because FOCUS forbids a NULL cost.
-- noqa: disable=CP02

with vendors as (
    select * from {{ ref('dim_vendor') }}
),

charges as (
    select
        cost.usage_date,
        cost.vendor,
        cost.account,
        cost.project,
        cost.product,
        cost.agent_id,
        cost.model,
        cost.team,
        cost.basis,
        cost.currency,
        case cost.charge_category
            when 'refund' then 'Credit'
            when 'adjustment' then 'Adjustment'
            else 'Usage'
        end as category,
        case cost.charge_category
            when 'usage' then 'Usage-Based'
            when 'subscription' then 'Recurring'
            else 'One-Time'
        end as frequency,
        -- What is paid from credit was billed when the credit was bought.
        if(
            vendors.reports_top_ups and cost.charge_category != 'subscription'
            and cost.basis = 'reported', 0, cost.cost
        ) as billed,
        cost.cost as effective
    from {{ ref('int_daily_cost') }} as cost
    left join vendors using (vendor)
    where cost.cost != 0
),

top_ups as (
    select
        purchase_date as usage_date,
        vendor,
        account,
        'top_up' as product,
        'reported' as basis,
        currency,
        'Purchase' as category,
        'One-Time' as frequency,
        amount as billed,
        0 as effective
    from {{ ref('fct_credit_purchases') }}
),

entries as (
    select * from charges
    union all by name
    select * from top_ups
),

named as (
    select
        entries.*,
        coalesce(vendors.vendor_name, entries.vendor) as provider,
        coalesce(vendors.focus_category, 'Other') as service_category,
        coalesce(projects.project_name, entries.project) as project_name,
        agents.agent_name,
        if(entries.category = 'Purchase', entries.billed, entries.effective) as price
    from entries
    left join vendors using (vendor)
    left join {{ ref('dim_project') }} as projects using (vendor, project)
    left join {{ ref('dim_agent') }} as agents using (vendor, agent_id)
)

select
    {{ exact('billed') }} as BilledCost,
    {{ exact('effective') }} as EffectiveCost,
    {{ exact('price') }} as ContractedCost,
    {{ exact('price') }} as ListCost,
    currency as BillingCurrency,
    vendor || '/' || account as BillingAccountId,
    account as BillingAccountName,
    date_trunc('month', usage_date)::timestamp as BillingPeriodStart,
    (last_day(usage_date) + 1)::timestamp as BillingPeriodEnd,
    usage_date::timestamp as ChargePeriodStart,
    (usage_date + 1)::timestamp as ChargePeriodEnd,
    category as ChargeCategory,
    null::varchar as ChargeClass,
    concat_ws(', ', provider, product, model) as ChargeDescription,
    frequency as ChargeFrequency,
    null::varchar as InvoiceId,
    provider as InvoiceIssuerName,
    provider as ProviderName,
    provider as PublisherName,
    {{ exact('1') }} as PricingQuantity,
    'Units' as PricingUnit,
    service_category as ServiceCategory,
    'Other (' || service_category || ')' as ServiceSubcategory,
    provider as ServiceName,
    project as SubAccountId,
    project_name as SubAccountName,
    agent_id as ResourceId,
    agent_name as ResourceName,
    product as x_Product,
    model as x_Model,
    team as x_Team,
    basis as x_Basis
from named
