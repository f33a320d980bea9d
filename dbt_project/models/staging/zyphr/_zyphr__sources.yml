sources:
  - name: zyphr
    description: Zyphr's answers. All but the daily table hold one snapshot a run.
    schema: raw_zyphr
    config:
      loaded_at_query: "{{ last_success('zyphr') }}"
      freshness:
        error_after: { count: 36, period: hour }
    tables:
      - name: daily
        description: One row a day.
      - name: usage
        description: Use of each metric against its limit, in the billing period.
      - name: mau
        description: Active users. The scope whole is the total, and each part an application.
      - name: alerts
        description: Zyphr's own alerts. Each part is one.
      - name: overage_forecast
        description: Projected use of each metric, with its cost as text.
      - name: user_aggregate
        description: All accounts of the credential's owner. Each part is one.
      - name: current
        description: Raw JSON, with no published shape.
      - name: history
        description: Raw JSON, with no published shape.
      - name: overage
        description: Raw JSON, with no published shape.
      - name: overage_history
        description: Raw JSON, with no published shape.
      - name: waas
        description: Raw JSON, with no published shape.
