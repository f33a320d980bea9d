sources:
  - name: firebender
    description: Firebender's answers, in US dollars.
    schema: raw_firebender
    config:
      loaded_at_query: "{{ last_success('firebender') }}"
      freshness:
        error_after: { count: 36, period: hour }
    tables:
      - name: daily_usage
        description: One row a user and day.
      - name: model_requests
        description: One row a request.
