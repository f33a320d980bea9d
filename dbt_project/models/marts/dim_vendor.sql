select * from (
    values
    ('staffify', 'Staffify', 'Voice agents, SMS', 'EUR', false, false, 'AI and Machine Learning'),
    ('yappr', 'Yappr', 'Voice agents', 'USD', true, false, 'AI and Machine Learning'),
    ('zyphr', 'Zyphr', 'Notifications and sign-in', null, false, false, 'Integration'),
    ('firebender', 'Firebender', 'Coding assistant', 'USD', false, true, 'Developer Tools'),
    ('openai', 'OpenAI', 'AI models', 'USD', false, false, 'AI and Machine Learning'),
    ('anthropic', 'Anthropic', 'AI models', 'USD', false, false, 'AI and Machine Learning'),
    ('cursor', 'Cursor', 'Coding assistant', 'USD', false, true, 'Developer Tools'),
    ('github', 'GitHub', 'Code hosting, Copilot', 'USD', false, true, 'Developer Tools'),
    ('twilio', 'Twilio', 'Calls, SMS', null, false, false, 'Integration')
) as t (vendor, vendor_name, service, currency, reports_top_ups, reports_seat_use, focus_category)
