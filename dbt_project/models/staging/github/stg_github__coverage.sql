-- The feeds that make a day known. Copilot's reports need rights of their own.

select * from (
    values
    ('github', 'cost', ['usage'], null, false),
    ('github', 'volume', ['usage'], null, false),
    ('github', 'volume', ['copilot_users'], date '2025-10-10', true),
    ('github', 'users', ['copilot_users'], null, false)
) as t (vendor, subject, feeds, needed_from, is_optional)
