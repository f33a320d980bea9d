select * from (
    values
    ('staffify', 'Staffify', 'Voice agents and SMS', 'EUR', false),
    ('yappr', 'Yappr', 'Voice agents', 'USD', false),
    ('zyphr', 'Zyphr', 'Notifications and sign-in', null, false),
    ('firebender', 'Firebender', 'Coding assistant', 'USD', true)
) as t (vendor, vendor_name, service, currency, reports_staff)
