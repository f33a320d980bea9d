-- Each day's categories, with a product and a metric for those that are named here. Categories
-- nest, so no two named ones may overlap: `calls` holds neither client nor SIP calls, `sms` holds
-- authy-sms-outbound but no carrier fees, and `channels` holds all messaging.

with products as (
    select * from (
        values
        ('calls', 'voice', 'calls'),
        ('calls-client', 'voice', 'calls'),
        ('calls-sip', 'voice', 'calls'),
        ('sms', 'sms', 'sms'),
        ('mms', 'mms', null),
        ('sms-messages-carrierfees', 'carrier_fees', null),
        ('mms-messages-carrierfees', 'carrier_fees', null),
        ('usage-rcs-messaging-carrier-fees', 'carrier_fees', null),
        -- Twilio's fee for each message, and then WhatsApp's own for some of the same messages.
        ('channels-messaging', 'whatsapp', 'whatsapp_messages'),
        ('channels-messaging-inbound', 'whatsapp', 'whatsapp_messages'),
        ('channels-messaging-outbound', 'whatsapp', 'whatsapp_messages'),
        ('channels-whatsapp', 'whatsapp', null),
        ('channels-whatsapp-template-authentication', 'whatsapp', null),
        ('channels-whatsapp-template-marketing', 'whatsapp', null),
        ('channels-whatsapp-template-utility', 'whatsapp', null),
        ('authy-phone-verifications', 'verify', 'verifications'),
        ('authy-verify-email-verifications', 'verify', 'verifications'),
        ('authy-verify-outbound-email', 'verify', null),
        ('verify-push', 'verify', 'verifications'),
        ('verify-sna', 'verify', 'verifications'),
        ('verify-totp', 'verify', 'verifications'),
        ('verify-whatsapp-template-business-initiated', 'verify', null),
        ('lookups', 'lookups', null),
        ('recordings', 'recordings', null),
        ('transcriptions', 'transcriptions', null),
        ('phonenumbers', 'phone_number', null),
        ('shortcodes', 'short_code', null)
    ) as t (category, product, metric)
),

usage as (
    select * from {{ ref('stg_twilio__usage') }}
)

select
    usage.*,
    products.product,
    products.metric
from usage
-- Twilio's spec names the two WhatsApp totals and its manual only their parts, so the parts count
-- on a day without their total.
left join usage as totals
    on
        usage.usage_date = totals.usage_date
        and usage.account = totals.account
        and totals.category = regexp_extract(usage.category, '^(channels-[a-z]+)-', 1)
left join products on usage.category = products.category and totals.category is null
