-- Yappr's invoices name no period, so each goes to the calendar month in which it was issued.

select
    'yappr' as vendor,
    account,
    number as invoice,
    date_trunc('month', {{ utc('issued_at') }})::date as first_day,
    last_day(first_day) as last_day,
    upper(coalesce(currency, 'USD')) as currency,
    (net_cents - coalesce(refunded_cents, 0)) * 0.01 as amount,
    vat_cents * 0.01 as tax
from {{ source('yappr', 'invoices') }}
where
    issued_at is not null
    and not regexp_matches(lower(coalesce(status, '')), 'void|cancel|draft|fail')
