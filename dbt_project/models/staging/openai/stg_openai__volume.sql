-- Every kind of usage as the shared metrics.

{{ config(materialized='table', meta={'rebuild_by': 'usage_date'}) }}

with kinds as (
    select
        * exclude (input_tokens),
        input_tokens - coalesce(input_cached_tokens, 0) - coalesce(input_cache_write_tokens, 0)
            as input_tokens
    from {{ source('openai', 'completions') }}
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
    union all by name
    -- Its model requests are completions, and are counted there.
    select
        * exclude (num_model_requests, num_requests),
        num_requests as web_searches
    from {{ source('openai', 'web_search_calls') }}
    union all by name
    select * from {{ source('openai', 'file_search_calls') }}
    union all by name
    select * from {{ source('openai', 'code_interpreter_sessions') }}
    union all by name
    select * from {{ source('openai', 'vector_stores') }}
),

usage as (
    select
        kinds.day as usage_date,
        'openai' as vendor,
        kinds.account,
        kinds.project_id as project,
        kinds.model,
        people.user_email,
        sum(kinds.num_model_requests) as model_requests,
        sum(kinds.input_tokens) as input_tokens,
        sum(kinds.input_cached_tokens) as cache_read_tokens,
        sum(kinds.input_cache_write_tokens) as cache_write_tokens,
        sum(kinds.output_tokens) as output_tokens,
        sum(kinds.images) as images,
        sum(kinds.characters) as speech_characters,
        sum(kinds.seconds) as transcription_seconds,
        sum(kinds.web_searches) as web_searches,
        sum(kinds.num_requests) as file_searches,
        sum(kinds.num_sessions) as code_interpreter_sessions,
        sum(kinds.usage_bytes) as vector_store_byte_days
    from kinds
    left join {{ ref('stg_openai__users') }} as people using (account, user_id)
    group by all
)

unpivot usage
on columns(* exclude (usage_date, vendor, account, project, model, user_email))
into name metric value quantity
