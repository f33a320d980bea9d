select * from (
    values
    ('staffify', 'Staffify', 'Voice agents, SMS', 'EUR', false, false, 'AI and Machine Learning'),
    ('yappr', 'Yappr', 'Voice agents', 'USD', false, true, 'AI and Machine Learning'),
    ('zyphr', 'Zyphr', 'Notifications and sign-in', null, false, false, 'Integration'),
    ('firebender', 'Firebender', 'Coding assistant', 'USD', true, false, 'Developer Tools')
) as t (vendor, vendor_name, service, currency, reports_staff, reports_top_ups, focus_category)
