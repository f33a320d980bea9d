-- The working file's own tables. This runs whenever the file is opened. Times are UTC.

create table if not exists meta.settings (
    reporting_currency varchar,
    stale_after_hours double,
    is_simulated boolean
);

create table if not exists meta.accounts (
    vendor varchar,
    account varchar,
    fingerprint varchar,
    is_configured boolean
);

create table if not exists meta.loaded_days (
    vendor varchar,
    account varchar,
    feed varchar,
    day date,
    loaded_on date,
    checksum varchar
);

alter table meta.loaded_days add column if not exists doubt varchar;

create table if not exists meta.load_runs (
    run_id varchar,
    vendor varchar,
    account varchar,
    started_at timestamp,
    finished_at timestamp,
    rows_loaded bigint,
    error varchar,
    warnings varchar
);

-- How far ahead of the vendors' a run's clock was, until a later run has corrected its stamps.
create table if not exists meta.clock_errors (
    started_at timestamp,
    seconds double
);

create or replace view meta.account_status as
with runs as (
    select
        vendor,
        account,
        max(finished_at) filter (where error is null) as last_success_at,
        arg_max_null(error, finished_at) as last_error
    from meta.load_runs
    group by all
),

feeds as (
    select vendor, account, feed, min(day) as first_day, max(day) as last_day
    from meta.loaded_days
    group by all
)

select
    vendor,
    account,
    is_configured,
    last_success_at,
    last_error,
    min(first_day) as data_from,
    min(last_day) as data_through
from meta.accounts
left join runs using (vendor, account)
left join feeds using (vendor, account)
group by all;

create schema if not exists raw_ecb;

create table if not exists raw_ecb.rates (
    day date,
    currency varchar,
    rate decimal(20, 8),
    origin varchar
);

-- The SQL that dbt last compiled, and what each node read when it last ran.
create table if not exists meta.plan (plan varchar, state blob);

create table if not exists meta.node_states (node varchar, state blob);

-- The published tables that the last run could not renew.
create table if not exists meta.stale_tables (
    table_schema varchar,
    table_name varchar,
    published_at timestamp,
    reason varchar
);

-- A mark for each day of a raw table, which is renewed before the day is rewritten.
create table if not exists meta.raw_versions (relation varchar, day date, version varchar);

create table if not exists meta.copies (place varchar, held blob);

create table if not exists meta.sent_alerts (
    alert_key varchar,
    severity integer
);

-- What `usagemart close` has booked. It cannot be fetched again.
create table if not exists meta.closed_months (
    month_start date,
    closed_at timestamp,
    reporting_currency varchar,
    is_forced boolean
);

create table if not exists meta.closed_chargeback (
    month_start date,
    team varchar,
    vendor varchar,
    amount decimal(28, 12),
    restates_month date
);

-- What had been booked in the months that `close --undo` reopened. No model reads it.
create table if not exists meta.reopened_months (
    month_start date,
    closed_at timestamp,
    reporting_currency varchar,
    is_forced boolean,
    reopened_at timestamp
);

create table if not exists meta.reopened_chargeback (
    month_start date,
    team varchar,
    vendor varchar,
    amount decimal(28, 12),
    restates_month date,
    reopened_at timestamp
);

-- Each run replaces these with the rows of the CSV files.
create schema if not exists inputs;

create table if not exists inputs.subscriptions (
    line integer,
    vendor varchar,
    account varchar,
    product varchar,
    fee_type varchar,
    fee decimal(28, 12),
    seats bigint,
    currency varchar,
    period varchar,
    first_day date,
    last_day date
);

alter table inputs.subscriptions add column if not exists billed_on date;

create table if not exists inputs.overage_prices (
    line integer,
    vendor varchar,
    account varchar,
    metric varchar,
    price decimal(28, 12),
    per bigint,
    currency varchar,
    first_day date,
    last_day date
);

create table if not exists inputs.teams (
    line integer,
    team varchar,
    kind varchar,
    member varchar,
    first_day date,
    last_day date
);

create table if not exists inputs.budgets (
    line integer,
    month_start date,
    vendor varchar,
    team varchar,
    amount decimal(28, 12),
    currency varchar
);

alter table inputs.budgets add column if not exists against varchar default 'direct';

create table if not exists inputs.invoices (
    line integer,
    vendor varchar,
    account varchar,
    invoice varchar,
    first_day date,
    last_day date,
    amount decimal(28, 12),
    tax decimal(28, 12),
    currency varchar
);

create table if not exists inputs.allocations (
    line integer,
    vendor varchar,
    account varchar,
    product varchar,
    method varchar,
    team varchar,
    percent decimal(28, 12),
    first_day date,
    last_day date
);

create table if not exists inputs.people (
    line integer,
    email varchar,
    vendor varchar,
    alias varchar
);

create table if not exists inputs.ended (
    line integer,
    vendor varchar,
    account varchar,
    last_day date
);
alter table inputs.ended add column if not exists project varchar;
