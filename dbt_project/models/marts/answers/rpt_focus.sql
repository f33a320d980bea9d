-- Cost and billed cost as FOCUS 1.2. A fee is a purchase on the day that it is billed, and
-- recurring usage on the days that it covers. Unpriced use is left out: FOCUS forbids a NULL cost.
-- noqa: disable=CP02

with vendors as (
    select * from {{ ref('dim_vendor') }}
),

amounts as (
    select
        *,
        cost as effective
    from {{ ref('int_daily_cost') }}
    where cost != 0
    union all by name
    select
        * exclude (pricing_quantity) rename (billed_on as usage_date, billed_cost as billed),
        charge_category = 'top_up' or basis = 'configured' as is_purchase
    from {{ ref('int_billed_cost') }}
    where billed_cost is not null
),

-- A refund has the category of what it refunds.
entries as (
    select
        usage_date,
        vendor,
        account,
        project,
        product,
        agent_id,
        model,
        team,
        basis,
        currency,
        pricing_unit,
        case
            when is_purchase or charge_category = 'purchase' then 'Purchase'
            when charge_category = 'adjustment' then 'Adjustment'
            when charge_category = 'credit' then 'Credit'
            when charge_category = 'tax' then 'Tax'
            else 'Usage'
        end as category,
        case
            when charge_category = 'usage' then 'Usage-Based'
            when charge_category = 'subscription' and is_one_time is not true then 'Recurring'
            else 'One-Time'
        end as frequency,
        sum(pricing_quantity) as quantity,
        coalesce(sum(billed), 0) as billed,
        coalesce(sum(effective), 0) as effective
    from amounts
    group by all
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
    -- Unlike a cast, this lets a filter on the day reach the tables that are read.
    try_cast(usage_date as timestamp) as ChargePeriodStart,
    (usage_date + 1)::timestamp as ChargePeriodEnd,
    category as ChargeCategory,
    null::varchar as ChargeClass,
    concat_ws(', ', provider, product, model) as ChargeDescription,
    frequency as ChargeFrequency,
    null::varchar as InvoiceId,
    provider as InvoiceIssuerName,
    provider as ProviderName,
    provider as PublisherName,
    {{ exact('coalesce(quantity, 1)') }} as PricingQuantity,
    if(quantity is null, 'Units', pricing_unit) as PricingUnit,
    {{ exact("if(category = 'Usage', quantity, null)") }} as ConsumedQuantity,
    if(ConsumedQuantity is null, null, pricing_unit) as ConsumedUnit,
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
