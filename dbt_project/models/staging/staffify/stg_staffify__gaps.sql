-- The days whose latest answer had days that did not add up to its own summary.
-- Which days of that answer are wrong is not known, so all of them are here.

select
    vendor,
    account,
    day as usage_date,
    unnest(['cost', 'volume']) as subject,
    'partial' as state,
    doubt as reason
from {{ source('usagemart', 'loaded_days') }}
where vendor = 'staffify' and feed = 'usage' and doubt is not null
