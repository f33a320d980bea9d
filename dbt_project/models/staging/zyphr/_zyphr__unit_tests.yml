unit_tests:
  - name: forecast_money_is_read_only_when_it_is_plain
    model: stg_zyphr__plan_usage
    given:
      - input: source('zyphr', 'usage')
        rows:
          - { account: a, observed_at: "2026-03-02 00:00:00+00", metric: emails }
          - { account: a, observed_at: "2026-03-02 00:00:00+00", metric: push }
          - { account: a, observed_at: "2026-03-02 00:00:00+00", metric: auth }
      - input: source('zyphr', 'alerts')
        rows: []
      - input: source('zyphr', 'overage_forecast')
        rows:
          - { account: a, observed_at: "2026-03-02 00:00:00+00", metric: emails, estimated_cost: "$1,020.50" }
          - { account: a, observed_at: "2026-03-02 00:00:00+00", metric: push, estimated_cost: "€20,50" }
          - { account: a, observed_at: "2026-03-02 00:00:00+00", metric: auth, estimated_cost: "$0.00" }
    expect:
      rows:
        - { metric: emails, forecast_cost: "1020.5", forecast_currency: USD }
        - { metric: push, forecast_cost: null, forecast_currency: null }
        - { metric: auth_events, forecast_cost: 0, forecast_currency: USD }

  - name: the_latest_count_of_each_billing_period_wins
    model: stg_zyphr__active_users
    given:
      - input: source('zyphr', 'mau')
        format: csv
        rows: |
          account,scope,period_start,period_end,observed_at,total_mau
          a,whole,2026-02-01 00:00:00+00,2026-02-28 23:59:59+00,2026-02-20 06:00:00+00,1600
          a,whole,2026-02-01 00:00:00+00,2026-02-28 23:59:59+00,2026-02-27 06:00:00+00,1500
          a,whole,2026-03-01 00:00:00+00,2026-03-31 23:59:59+00,2026-03-01 06:00:00+00,40
    expect:
      rows:
        - { period_start: 2026-02-01, period_end: 2026-02-28, active_users: 1500 }
        - { period_start: 2026-03-01, period_end: 2026-03-31, active_users: 40 }
