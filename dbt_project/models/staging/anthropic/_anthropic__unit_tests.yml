unit_tests:
  - name: amounts_are_cents_and_priority_tier_is_not_free
    model: stg_anthropic__cost
    given:
      - input: source('anthropic', 'cost_report')
        rows:
          - { cost_type: tokens, amount: "123.78912", currency: USD }
      - input: ref('stg_anthropic__volume')
        rows: []
      - input: ref('stg_anthropic__unpriced_use')
        rows:
          - { service_tier: priority }
    expect:
      rows:
        - { product: tokens, cost: "1.2378912" }
        - { product: priority_tier, cost: null }
