unit_tests:
  - name: only_on_demand_events_cost_money
    model: stg_cursor__charges
    given:
      - input: ref('stg_cursor__daily_events')
        rows:
          - { kind: Usage-based, is_chargeable: true, amount: "0.3733" }
          - { kind: Included in Business, is_chargeable: false, amount: "0.08" }
          - { kind: "Errored, No Charge", amount: "0.31" }
          - { kind: Team pool, is_chargeable: true, amount: "4" }
      - input: ref('stg_cursor__addresses')
        rows: []
      - input: ref('int_aliases')
        rows: []
    expect:
      rows:
        - { product: model_on_demand, cost: "0.3733", metered_value: "0.3733" }
        - { product: model_included, cost: 0, metered_value: "0.08" }
        - { product: model_not_charged, cost: 0, metered_value: "0.31" }
        - { product: model_team_pool, cost: null, metered_value: 4 }
