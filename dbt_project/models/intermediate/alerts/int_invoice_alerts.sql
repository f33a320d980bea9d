select
    'invoice_differs' as alert_type,
    vendor,
    account,
    period_start || ' to ' || period_end as subject,
    2 as severity,
    format(
        'invoiced {} for {}, which is {} {} than the {} computed.',
        {{ money_text('invoiced', 'currency') }}, subject,
        {{ money_text('abs(difference)', 'currency') }}, if(difference > 0, 'more', 'less'),
        {{ money_text('computed', 'currency') }}
    ) as message
from {{ ref('rpt_invoices') }}
where status = 'differs'
