sources:
  - name: yappr
    description: Yappr's answers, in US cents.
    schema: raw_yappr
    config:
      loaded_at_query: "{{ last_success('yappr') }}"
      freshness:
        error_after: { count: 36, period: hour }
    tables:
      - name: consumption
        description: A day's charges by scope (total, product, agent). The scopes overlap.
      - name: billing
        description: The credit balance, once a run, where the API offers it.
      - name: invoices
        description: Each of Yappr's own invoices, as last seen.
