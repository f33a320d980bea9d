unit_tests:
  - name: cost_converts_at_the_latest_rate_and_unknown_stays_unknown
    model: fct_cost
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
      - input: ref('int_exchange_rates')
        rows:
          - { rate_date: 2026-03-06, currency: EUR, fx_rate: "1.0841" }
          - { rate_date: 2026-03-09, currency: EUR, fx_rate: "1.1" }
          - { rate_date: 1900-01-01, currency: USD, fx_rate: 1 }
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

  - name: a_person_counts_once_in_a_period_and_weeks_start_on_monday
    model: fct_active_users
    given:
      - input: ref('fct_user_activity')
        format: csv
        rows: |
          usage_date,vendor,account,user_email,is_active,is_engaged
          2026-03-08,openai,a,ann@example.com,true,true
          2026-03-09,openai,a,ann@example.com,true,false
          2026-03-09,openai,a,bob@example.com,true,false
          2026-03-09,openai,a,cat@example.com,false,false
      - input: source('usagemart', 'loaded_days')
        rows:
          - { vendor: openai, account: a, feed: completions, day: 2026-03-08 }
          - { vendor: openai, account: a, feed: completions, day: 2026-03-09 }
          - { vendor: openai, account: a, feed: completions, day: 2026-03-10 }
          - { vendor: openai, account: a, feed: costs, day: 2026-03-11 }
      - input: ref('stg_zyphr__active_users')
        rows: []
    expect:
      format: csv
      rows: |
        period_type,period_start,period_end,active_users,engaged_users,is_complete
        day,2026-03-08,2026-03-08,1,1,true
        day,2026-03-09,2026-03-09,2,0,true
        day,2026-03-10,2026-03-10,0,0,true
        week,2026-03-02,2026-03-08,1,1,false
        week,2026-03-09,2026-03-15,2,0,false
        month,2026-03-01,2026-03-31,2,1,false

  - name: a_team_is_the_users_or_else_the_agents_or_else_the_projects
    model: fct_cost
    given:
      - input: ref('int_cost')
        format: csv
        rows: |
          usage_date,user_email,agent_id,project,cost
          2026-03-01,ann@example.com,A1,p1,1
          2026-03-02,ann@example.com,A1,p1,2
          2026-03-02,bob@example.com,A2,p1,3
          2026-03-02,bob@example.com,A2,p2,4
      - input: ref('int_exchange_rates')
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
