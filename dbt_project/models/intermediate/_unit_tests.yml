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
        - { currency: EUR, fx_rate: 19933 }
        - { currency: USD, fx_rate: "13288.666666666667" }
