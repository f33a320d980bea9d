select * from (
    values
    ('staffify', 'Staffify', 'Voice agents, SMS', 'EUR', false, 'AI and Machine Learning'),
    ('yappr', 'Yappr', 'Voice agents', 'USD', true, 'AI and Machine Learning'),
    ('zyphr', 'Zyphr', 'Notifications and sign-in', null, false, 'Integration'),
    ('firebender', 'Firebender', 'Coding assistant', 'USD', false, 'Developer Tools'),
    ('openai', 'OpenAI', 'AI models', 'USD', false, 'AI and Machine Learning'),
    ('anthropic', 'Anthropic', 'AI models', 'USD', false, 'AI and Machine Learning'),
    ('twilio', 'Twilio', 'Calls, SMS', null, false, 'Integration')
) as t (vendor, vendor_name, service, currency, reports_top_ups, focus_category)
