-- The feeds that make a day known. Not every organization has the endpoints of the tools.
{% set models = "['completions', 'embeddings', 'moderations', 'images', 'audio_speeches',
    'audio_transcriptions']" %}
{% set tools_with_users = "['web_search_calls', 'file_search_calls']" %}

select * from (
    values
    ('openai', 'cost', ['costs'], false),
    ('openai', 'volume', {{ models }}, false),
    ('openai', 'volume', {{ tools_with_users }}, true),
    ('openai', 'volume', ['code_interpreter_sessions', 'vector_stores'], true),
    ('openai', 'users', {{ models }}, false),
    ('openai', 'users', {{ tools_with_users }}, true)
) as t (vendor, subject, feeds, is_optional)
