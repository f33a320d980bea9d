with raw_totals as (
    select
        account,
        day as usage_date,
        coalesce({{ exact('charged_cents * 0.01') }}, pricing_contracted, 0) as metered_value,
        (coalesce(charge_category, 'usage') = 'usage')::integer as model_requests,
        model_requests * coalesce(
            token_usage_output_tokens, (usage ->> 'completion-text-tokens')::bigint
        ) as output_tokens
    from {{ source('cursor', 'usage_events') }}
    union all by name
    select
        account,
        day as usage_date,
        {{ exact('coalesce(amount, 0)') }} as metered_value,
        if(coalesce(charge_category, 'usage') = 'usage', row_count, 0) as model_requests,
        if(model_requests > 0, output_tokens::bigint, 0) as output_tokens
    from ({{ counted_rows('cursor_usage') }})
    union all by name
    select
        account,
        day as usage_date,
        agent_requests as agent_prompts,
        accepted_lines_added as lines_added,
        total_tabs_accepted as autocomplete_accepts
    from {{ source('cursor', 'daily_usage') }}
),

{{ tie_out('cursor') }}
