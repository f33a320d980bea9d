-- usagemart's own export holds the fees and overage that the inputs give, under these bases.

select
    vendor,
    'configured' as basis
from {{ source('inputs', 'subscriptions') }}
union distinct
select
    vendor,
    'estimated' as basis
from {{ source('inputs', 'overage_prices') }}
