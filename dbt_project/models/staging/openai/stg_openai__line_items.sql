-- Each day's priced line items, twice: as the wholes that each grouping with users divides. That is
-- each project's part, or for `user` the whole item, which has a project if it has only one.

with costs as (
    select
        *,
        unnest(['project_user', 'user']) as breakdown
    from {{ source('openai', 'costs') }}
    where restates is null and amount_value is not null
)

select
    day,
    account,
    line_item,
    model,
    amount_currency,
    breakdown,
    if(count(distinct [project_id]) = 1, min(project_id), null) as project_id,
    if(count(distinct [quantity_unit]) = 1, min(quantity_unit), null) as quantity_unit,
    if(count(quantity) = count(*), sum(quantity), null) as quantity,
    sum(amount_value) as amount_value
from costs
group by
    day, account, line_item, model, amount_currency, breakdown,
    if(breakdown = 'user', null, project_id)
