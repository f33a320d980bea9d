-- The feeds that make a day known. Only messages shows the use that the cost report leaves out.

select * from (
    values
    ('anthropic', 'cost', ['cost_report', 'messages']),
    ('anthropic', 'volume', ['messages', 'claude_code']),
    ('anthropic', 'users', ['claude_code'])
) as t (vendor, subject, feeds)
