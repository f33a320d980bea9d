-- The message of an alert about a vendor goes on from the vendor's name, which is added here.

with alerts as (
    select * from {{ ref('int_credit_alerts') }}
    union all by name
    select * from {{ ref('int_spend_alerts') }}
    union all by name
    select * from {{ ref('int_data_alerts') }}
    union all by name
    select * from {{ ref('int_bill_alerts') }}
    union all by name
    select * from {{ ref('int_bill_gap_alerts') }}
    union all by name
    select * from {{ ref('int_fee_alerts') }}
    union all by name
    select * from {{ ref('int_vendor_alerts') }}
    union all by name
    select * from {{ ref('int_invoice_alerts') }}
)

select
    concat_ws(':', alerts.alert_type, alerts.vendor, alerts.account, alerts.subject) as alert_key,
    alerts.alert_type,
    case alerts.severity
        when 1 then 'info'
        when 2 then 'warning'
        else 'critical'
    end as level,
    alerts.severity::integer as severity,
    alerts.vendor,
    alerts.account,
    alerts.subject,
    concat_ws(
        ' ',
        coalesce(vendors.vendor_name, alerts.vendor),
        '(' || nullif(alerts.account, 'default') || ')',
        alerts.message
    ) as message
from alerts
left join {{ ref('dim_vendor') }} as vendors using (vendor)
