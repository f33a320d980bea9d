-- The feeds that make a day known.

select * from (
    values
    ('twilio', 'cost', ['usage_records']),
    ('twilio', 'volume', ['usage_records'])
) as t (vendor, subject, feeds)
