unit_tests:
  - name: cross_rates_are_rounded_to_twelve_places
    model: int_exchange_rates
    given:
      - input: ref('stg_ecb__rates')
        rows:
          - { rate_date: 2026-03-06, currency: EUR, units_per_euro: 1 }
          - { rate_date: 2026-03-06, currency: USD, units_per_euro: "1.5" }
          - { rate_date: 2026-03-06, currency: IDR, units_per_euro: "19933" }
      - input: source('usagemart', 'settings')
        rows:
          - { reporting_currency: IDR }
    expect:
      rows:
        - { currency: IDR, fx_rate: 1 }
        - { currency: EUR, fx_rate: 19933 }
        - { currency: USD, fx_rate: "13288.666666666667" }

  - name: periods_run_from_the_first_day
    model: int_subscription_periods
    overrides:
      macros: { today: "date '2026-03-15'" }
    given:
      - input: source('inputs', 'subscriptions')
        format: csv
        rows: |
          vendor,fee_type,fee,seats,period,first_day,last_day
          seats,per_seat,14,4,monthly,2026-01-31,2026-02-01
          leap,flat,732,,yearly,2023-03-01,2023-03-01
          future,flat,1,,monthly,2026-04-01,
    expect:
      rows:
        - { vendor: seats, period_start: 2026-01-31, period_end: 2026-02-27, period_fee: 56 }
        - { vendor: leap, period_start: 2023-03-01, period_end: 2024-02-29, period_fee: 732 }

  - name: a_part_of_a_period_costs_its_share
    model: int_subscription_days
    given:
      - input: ref('int_subscription_periods')
        format: csv
        rows: |
          vendor,period_fee,period_start,period_end,first_day,last_day
          seats,56,2026-01-31,2026-02-27,2026-01-31,2026-02-01
          thirds,100,2025-11-01,2025-11-30,2025-11-01,2025-11-03
          leap,732,2023-03-01,2024-02-29,2023-03-01,2023-03-01
    expect:
      rows:
        - { vendor: seats, usage_date: 2026-01-31, fee: 2 }
        - { vendor: seats, usage_date: 2026-02-01, fee: 2 }
        - { vendor: thirds, usage_date: 2025-11-01, fee: "3.333333333333" }
        - { vendor: thirds, usage_date: 2025-11-02, fee: "3.333333333334" }
        - { vendor: thirds, usage_date: 2025-11-03, fee: "3.333333333333" }
        - { vendor: leap, usage_date: 2023-03-01, fee: 2 }

  - name: a_minimum_adds_only_what_is_known_to_be_unused
    model: int_minimum_cost
    given:
      - input: ref('int_minimum_days')
        format: csv
        rows: |
          account,usage_date,fee,spent,is_held,is_loaded,is_comparable
          under,2026-03-01,10,13,true,true,true
          under,2026-03-02,10,0,true,true,true
          under,2026-03-03,10,0,false,false,true
          over,2026-03-01,10,21,true,false,true
          over,2026-03-02,10,0,true,false,true
          gap,2026-03-01,10,0,true,false,true
          gap,2026-03-02,10,1,true,true,true
          dollars,2026-03-01,10,0,true,true,false
          dollars,2026-03-02,10,0,true,true,true
    expect:
      rows:
        - { account: under, usage_date: 2026-03-01, cost: "3.5" }
        - { account: under, usage_date: 2026-03-02, cost: "3.5" }
        - { account: under, usage_date: 2026-03-03, cost: null }
        - { account: over, usage_date: 2026-03-01, cost: 0 }
        - { account: over, usage_date: 2026-03-02, cost: 0 }
        - { account: gap, usage_date: 2026-03-01, cost: null }
        - { account: gap, usage_date: 2026-03-02, cost: null }
        - { account: dollars, usage_date: 2026-03-01, cost: null }
        - { account: dollars, usage_date: 2026-03-02, cost: null }

  - name: overage_starts_at_the_limit
    model: int_overage_units
    overrides:
      macros: { today: "date '2026-03-04'" }
    given:
      - input: ref('stg_zyphr__plan_periods')
        format: csv
        rows: |
          vendor,account,metric,period_start,period_end,observed_on,used,plan_limit
          zyphr,a,emails,2026-02-02,2026-03-01,2026-02-28,0,1000
          zyphr,a,emails,2026-03-02,2026-04-01,2026-03-04,2100,1000
          zyphr,a,mau,2026-03-02,2026-04-01,2026-03-04,130,100
          zyphr,a,push,2026-03-02,2026-04-01,2026-03-04,5000,
      - input: ref('int_scenarios')
        rows:
          - { scenario: actual }
      - input: ref('int_scenario_use')
        format: csv
        rows: |
          scenario,usage_date,vendor,account,unit,amount
          actual,2026-03-01,zyphr,a,emails,1010
          actual,2026-03-02,zyphr,a,emails,700
          actual,2026-03-03,zyphr,a,emails,700
          actual,2026-03-04,zyphr,a,emails,700
          actual,2026-03-04,zyphr,a,push,5000
    expect:
      rows:
        - { usage_date: 2026-03-01, metric: emails, units: 10 }
        - { usage_date: 2026-03-03, metric: emails, units: 400 }
        - { usage_date: 2026-03-04, metric: emails, units: 700 }
        - { usage_date: 2026-03-04, metric: mau, units: 30 }

  - name: overage_is_never_free
    model: int_overage_cost
    given:
      - input: ref('int_overage_units')
        format: csv
        rows: |
          usage_date,vendor,account,metric,units
          2026-03-01,zyphr,a,emails,10
          2026-03-03,zyphr,a,emails,400
          2026-03-04,zyphr,a,emails,700
          2026-03-04,zyphr,a,mau,30
      - input: source('inputs', 'overage_prices')
        rows:
          - { vendor: zyphr, metric: emails, price: "1.5", per: 1000, currency: USD }
    expect:
      rows:
        - { usage_date: 2026-03-01, product: overage_emails, cost: "0.015" }
        - { usage_date: 2026-03-03, product: overage_emails, cost: "0.6" }
        - { usage_date: 2026-03-04, product: overage_emails, cost: "1.05" }
        - { usage_date: 2026-03-04, product: overage_mau, cost: null }

  - name: a_day_has_the_latest_rate
    model: int_daily_rates
    given:
      - input: ref('int_exchange_rates')
        rows:
          - { rate_date: 2026-03-06, currency: EUR, fx_rate: "1.0841" }
          - { rate_date: 2026-03-09, currency: EUR, fx_rate: "1.1" }
      - input: ref('dim_date')
        rows: [{ date_day: 2026-03-06 }, { date_day: 2026-03-08 }, { date_day: 2026-03-09 }]
    expect:
      rows:
        - { usage_date: 2026-03-06, fx_rate: "1.0841", rate_date: 2026-03-06 }
        - { usage_date: 2026-03-08, fx_rate: "1.0841", rate_date: 2026-03-06 }
        - { usage_date: 2026-03-09, fx_rate: "1.1", rate_date: 2026-03-09 }

  - name: cost_converts_at_its_days_rate_and_unknown_stays_unknown
    model: int_priced_cost
    given:
      - input: ref('int_cost')
        format: csv
        rows: |
          usage_date,currency,cost,metered_value
          2026-03-06,EUR,10,10
          2026-03-08,EUR,10,10
          2026-03-09,EUR,10,10
          2026-03-09,USD,3,3
          2026-03-09,USD,,4
      - input: ref('int_daily_rates')
        rows:
          - { usage_date: 2026-03-06, rate_date: 2026-03-06, currency: EUR, fx_rate: "1.0841" }
          - { usage_date: 2026-03-08, rate_date: 2026-03-06, currency: EUR, fx_rate: "1.0841" }
          - { usage_date: 2026-03-09, rate_date: 2026-03-09, currency: EUR, fx_rate: "1.1" }
          - { usage_date: 2026-03-09, rate_date: 1900-01-01, currency: USD, fx_rate: 1 }
      - input: ref('int_named_members')
        rows: []
      - input: source('inputs', 'teams')
        rows: []
      - input: source('usagemart', 'settings')
        rows:
          - { reporting_currency: USD }
    expect:
      rows:
        - { usage_date: 2026-03-06, cost: 10, reporting_cost: "10.841", fx_rate_date: 2026-03-06 }
        - { usage_date: 2026-03-08, cost: 10, reporting_cost: "10.841", fx_rate_date: 2026-03-06 }
        - { usage_date: 2026-03-09, cost: 10, reporting_cost: 11, fx_rate_date: 2026-03-09 }
        - { usage_date: 2026-03-09, cost: 3, reporting_cost: 3, fx_rate_date: null }
        - { usage_date: 2026-03-09, cost: null, reporting_cost: null, fx_rate_date: null }

  - name: a_team_is_the_users_or_else_the_agents_or_else_the_projects
    model: int_priced_cost
    given:
      - input: ref('int_cost')
        format: csv
        rows: |
          usage_date,user_email,agent_id,project,cost
          2026-03-01,ann@example.com,A1,p1,1
          2026-03-02,ann@example.com,A1,p1,2
          2026-03-02,bob@example.com,A2,p1,3
          2026-03-02,bob@example.com,A2,p2,4
      - input: ref('int_daily_rates')
        rows: []
      - input: ref('int_named_members')
        rows: []
      - input: source('inputs', 'teams')
        rows:
          - { team: Data, kind: email, member: ann@example.com, last_day: 2026-03-01 }
          - { team: Sales, kind: agent, member: a1 }
          - { team: Ops, kind: project, member: p1, first_day: 2026-03-02 }
      - input: source('usagemart', 'settings')
        rows:
          - { reporting_currency: USD }
    expect:
      rows:
        - { cost: 1, team: Data }
        - { cost: 2, team: Sales }
        - { cost: 3, team: Ops }
        - { cost: 4, team: null }

  - name: use_that_is_free_or_unpriced_is_use
    model: int_first_use
    given:
      - input: ref('int_daily_use')
        format: csv
        rows: |
          usage_date,vendor,account,subject,amount,metered_value,has_unpriced_use,is_for_one_day
          2025-03-01,github,allowance,cost,0,0,false,true
          2025-03-02,github,allowance,cost,0,4,false,true
          2025-03-03,openai,unpriced,cost,,,true,true
          2025-03-04,yappr,refunded,cost,-5,-5,false,true
          2025-03-05,openai,spread,cost,3,3,false,false
      - { input: ref('stg_bills__charged_days'), rows: [] }
      - { input: ref('int_daily_volume'), rows: [] }
      - { input: ref('int_daily_staff'), rows: [] }
      - { input: ref('fct_credit_purchases'), rows: [] }
    expect:
      rows:
        - { account: allowance, first_use_date: 2025-03-02 }
        - { account: unpriced, first_use_date: 2025-03-03 }
        - { account: refunded, first_use_date: 2025-03-04 }
