unit_tests:
  - name: unexplained_money_stays_and_top_ups_go
    model: stg_yappr__charges
    given:
      - input: ref('stg_yappr__ledger')
        format: csv
        rows: |
          day,account,scope,product,agent_id,total_amount_cents
          2026-03-02,default,total,,,800
          2026-03-02,default,product,topup_refund,,-200
          2026-03-02,default,product,voice_call,,700
          2026-03-02,default,agent,voice_call,a1,450
          2026-03-02,default,agent,voice_call,,50
          2026-03-02,default,product,topup,,5000
    expect:
      rows:
        - { product: null, agent_id: null, cents: 300 }
        - { product: voice_call, agent_id: null, cents: 250 }
        - { product: voice_call, agent_id: a1, cents: 450 }

  - name: a_refund_returns_a_top_up_only_in_the_newer_contract
    model: stg_yappr__ledger
    given:
      - input: source('yappr', 'consumption')
        format: csv
        rows: |
          day,account,scope,product,contract
          2026-03-01,moved,total,,
          2026-03-01,moved,product,refund,
          2026-03-02,moved,product,refund,
          2026-03-03,moved,product,refund,newer
          2026-03-01,stayed,product,refund,
          2026-03-02,stayed,product,refund,older
    expect:
      rows:
        - { day: 2026-03-01, account: moved, product: null }
        - { day: 2026-03-01, account: moved, product: refund }
        - { day: 2026-03-02, account: moved, product: topup_refund }
        - { day: 2026-03-03, account: moved, product: topup_refund }
        - { day: 2026-03-01, account: stayed, product: refund }
        - { day: 2026-03-02, account: stayed, product: refund }

  - name: cents_become_dollars_and_refunds_are_negative
    model: stg_yappr__cost
    given:
      - input: ref('stg_yappr__charges')
        rows:
          - { product: voice_call, cents: 123456789012345 }
          - { product: phone_number, cents: 500 }
          - { product: refund, cents: -29 }
          - { product: refund, cents: 31 }
          - { product: adjustment, cents: -7 }
          - { product: transcription, cents: 1 }
    expect:
      rows:
        - { product: voice, charge_category: usage, cost: "1234567890123.45" }
        - { product: phone_number, charge_category: subscription, cost: 5 }
        - { product: refund, charge_category: refund, cost: "-0.29" }
        - { product: refund, charge_category: refund, cost: "-0.31" }
        - { product: adjustment, charge_category: adjustment, cost: "-0.07" }
        - { product: transcription, charge_category: usage, cost: "0.01" }
