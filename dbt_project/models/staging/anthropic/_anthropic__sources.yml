sources:
  - name: anthropic
    description: Anthropic's answers.
    schema: raw_anthropic
    config:
      loaded_at_query: "{{ last_success('anthropic') }}"
      freshness:
        error_after: { count: 36, period: hour }
    tables:
      - name: cost_report
        description: Cents, by day, workspace and description.
      - name: messages
        description: Tokens by day, workspace, model and tier. The counters do not overlap.
      - name: claude_code
        description: One or more rows a day and actor. Its tokens and cost overlap the other tables.
      - name: workspaces
        description: Each workspace as last seen.
