-- The feeds that make a day known. Firebender has no requests from before 2025-12-31, so earlier
-- days have no cost, and only part of their volume.

select * from (
    values
    ('firebender', 'cost', ['model_requests'], date '2025-12-31'),
    ('firebender', 'volume', ['model_requests', 'daily_usage'], null),
    ('firebender', 'users', ['daily_usage'], null),
    ('firebender', 'users', ['model_requests'], date '2025-12-31')
) as t (vendor, subject, feeds, needed_from)
