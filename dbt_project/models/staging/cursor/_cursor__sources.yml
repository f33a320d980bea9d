sources:
  - name: cursor
    description: Cursor's answers. Billing items are in dollars, and all else in cents.
    schema: raw_cursor
    config:
      loaded_at_query: "{{ last_success('cursor') }}"
      freshness:
        error_after: { count: 36, period: hour }
    tables:
      - name: usage_events
        description: One row a usage event or a billing item. `endpoint` is the same for a whole day.
      - name: daily_usage
        description: One row a person and day on which they did anything.
      - name: members
        description: One row a member and run, removed members included.
      - name: spend
        description: One row a member, with their spend in the billing cycle as last seen.
