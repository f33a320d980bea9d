-- The feeds that make a day known.

select * from (
    values
    ('yappr', 'cost', ['consumption']),
    ('yappr', 'volume', ['consumption'])
) as t (vendor, subject, feeds)
