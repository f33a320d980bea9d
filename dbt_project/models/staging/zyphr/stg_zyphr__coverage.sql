-- The feeds that make a day known. Cost and users need a snapshot too: see stg_zyphr__gaps.

select * from (
    values
    ('zyphr', 'cost', ['daily']),
    ('zyphr', 'volume', ['daily']),
    ('zyphr', 'users', ['daily'])
) as t (vendor, subject, feeds)
