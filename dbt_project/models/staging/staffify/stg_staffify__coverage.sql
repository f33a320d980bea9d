-- The feeds that make a day known. call_outcomes comes by the month, and tells nothing of a day.

select * from (
    values
    ('staffify', 'cost', ['usage']),
    ('staffify', 'volume', ['usage'])
) as t (vendor, subject, feeds)
