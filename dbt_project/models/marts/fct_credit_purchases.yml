models:
  - name: fct_credit_purchases
    description: Top-ups of prepaid credit, which are not cost. One row a day, vendor and account.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: fct_credit_purchases_grain
          arguments:
            by: [purchase_date, vendor, account]
    columns:
      - name: purchase_date
        data_type: date
        description: The UTC day of the purchase.
        constraints: [type: not_null]
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: account
        data_type: varchar
        description: '{{ doc("account") }}'
        constraints: [type: not_null]
      - name: currency
        data_type: varchar
        description: '{{ doc("currency") }}'
        constraints: [type: not_null]
      - name: amount
        data_type: decimal(28, 12)
        description: The credit bought, less top-ups that were returned that day. It can be negative.
        constraints: [type: not_null]
      - name: purchases
        data_type: bigint
        description: The number of top-ups.
        constraints: [type: not_null]
      - name: refunded_amount
        data_type: decimal(28, 12)
        description: The top-ups that were returned or disputed. They are already taken from amount.
        constraints: [type: not_null]
      - name: refunds
        data_type: bigint
        description: The number of those.
        constraints: [type: not_null]
