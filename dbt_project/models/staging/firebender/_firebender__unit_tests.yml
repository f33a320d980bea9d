unit_tests:
  - name: only_on_demand_requests_cost_money
    model: stg_firebender__request_costs
    given:
      - input: ref('int_aliases')
        rows: []
      - input: source('firebender', 'model_requests')
        rows:
          - { request_id: a, spend_type: on-demand, cost_usd: "0.000000375" }
          - { request_id: b, spend_type: included, cost_usd: "1.25" }
          - { request_id: c, spend_type: byok, cost_usd: "2.5" }
          - { request_id: d, spend_type: team-pool, cost_usd: "4" }
    expect:
      rows:
        - { request_id: a, product: model_on_demand, cost: "0.000000375", metered_value: "0.000000375" }
        - { request_id: b, product: model_included, cost: 0, metered_value: "1.25" }
        - { request_id: c, product: model_byok, cost: 0, metered_value: "2.5" }
        - { request_id: d, product: model_team_pool, cost: null, metered_value: 4 }

  - name: active_is_any_sign_of_use_and_engaged_is_an_action
    model: stg_firebender__activity
    given:
      - input: ref('stg_firebender__daily_usage')
        format: csv
        rows: |
          usage_date,vendor,account,user_email,is_ide_opened,agent_prompts,autocomplete_shown,autocomplete_accepts
          2026-03-02,firebender,default,absent@example.com,false,0,0,0
          2026-03-02,firebender,default,opened@example.com,true,0,0,0
          2026-03-02,firebender,default,was-shown@example.com,false,0,6,0
          2026-03-02,firebender,default,accepted@example.com,false,0,6,1
          2026-03-02,firebender,default,prompted@example.com,true,3,0,0
      - input: ref('stg_firebender__daily_requests')
        format: csv
        rows: |
          usage_date,vendor,account,user_email,model_requests
          2026-03-02,firebender,default,prompted@example.com,3
          2026-03-02,firebender,default,requested@example.com,1
    expect:
      rows:
        - { user_email: absent@example.com, is_active: false, is_engaged: false }
        - { user_email: opened@example.com, is_active: true, is_engaged: false }
        - { user_email: was-shown@example.com, is_active: true, is_engaged: false }
        - { user_email: accepted@example.com, is_active: true, is_engaged: true }
        - { user_email: prompted@example.com, is_active: true, is_engaged: true }
        - { user_email: requested@example.com, is_active: true, is_engaged: true }
