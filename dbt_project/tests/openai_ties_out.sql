with raw_totals as (
    select
        account,
        day as usage_date,
        coalesce(sum(restated_value) filter (where restates = 'total'), sum(amount_value))
            as metered_value
    from {{ source('openai', 'costs') }}
    group by account, day, upper(amount_currency)
    union all by name
    select
        account,
        day as usage_date,
        num_model_requests as model_requests,
        input_tokens - coalesce(input_cached_tokens, 0) - coalesce(input_cache_write_tokens, 0)
            as input_tokens,
        input_cached_tokens as cache_read_tokens,
        input_cache_write_tokens as cache_write_tokens,
        output_tokens,
        images,
        characters as speech_characters,
        seconds as transcription_seconds
    from (
        select * from {{ source('openai', 'completions') }}
        union all by name
        select * from {{ source('openai', 'embeddings') }}
        union all by name
        select * from {{ source('openai', 'moderations') }}
        union all by name
        select * from {{ source('openai', 'images') }}
        union all by name
        select * from {{ source('openai', 'audio_speeches') }}
        union all by name
        select * from {{ source('openai', 'audio_transcriptions') }}
    ) as model_usage
),

{{ tie_out('openai') }}
