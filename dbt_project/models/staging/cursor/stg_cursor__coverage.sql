-- The feeds that make a day known.

select * from (
    values
    ('cursor', 'cost', ['usage_events']),
    ('cursor', 'volume', ['usage_events', 'daily_usage']),
    ('cursor', 'users', ['usage_events', 'daily_usage'])
) as t (vendor, subject, feeds)
