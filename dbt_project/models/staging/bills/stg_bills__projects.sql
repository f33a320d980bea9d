-- The latest name of each sub-account.

select
    vendor,
    account,
    'project' as kind,
    lower(sub_account_id) as id,
    arg_max(sub_account_name, (day, sub_account_name)) as name
from ({{ counted_rows('charges') }}) as charges
where sub_account_id is not null and sub_account_name is not null
group by all
