unit_tests:
  - name: what_the_products_leave_of_the_total_stays
    model: stg_twilio__cost
    given:
      - input: ref('stg_twilio__products')
        format: csv
        rows: |
          usage_date,category,product,price
          2026-03-01,totalprice,,10
          2026-03-01,calls,voice,6
          2026-03-01,calls-inbound,,4
          2026-03-01,phonenumbers,phone_number,1
          2026-03-01,sms,sms,
          2026-03-01,something-new,,2
          2026-03-02,calls,voice,5
          2026-03-03,totalprice,,
    expect:
      rows:
        - { usage_date: 2026-03-01, product: voice, charge_category: usage, cost: 6 }
        - { usage_date: 2026-03-01, product: phone_number, charge_category: subscription, cost: 1 }
        - { usage_date: 2026-03-01, product: null, charge_category: usage, cost: 3 }
        - { usage_date: 2026-03-02, product: voice, charge_category: usage, cost: 5 }
        - { usage_date: 2026-03-02, product: null, charge_category: usage, cost: null }
