-- Every id under which there has been use, whether or not it is still in the directory.
{% set feeds = [
    'completions', 'embeddings', 'moderations', 'images', 'audio_speeches', 'audio_transcriptions',
    'web_search_calls', 'file_search_calls', 'costs'
] %}

{% for feed in feeds %}
    select distinct
        account,
        user_id
    from {{ source('openai', feed) }}
    where user_id is not null
    {{ 'union distinct' if not loop.last }}
{% endfor %}
