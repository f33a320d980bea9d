models:
  - name: rpt_renewals
    description: >-
      When each running fee or minimum next renews, changes or ends. One row a vendor, account and
      product.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: rpt_renewals_grain
          arguments:
            by: [vendor, account, product]
    columns:
      - name: renews_on
        data_type: date
        description: The day after its running period or row.
        constraints: [type: not_null]
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: account
        data_type: varchar
        description: '{{ doc("account") }}'
        constraints: [type: not_null]
      - name: product
        data_type: varchar
        description: '{{ doc("product") }}'
      - name: period
        data_type: varchar
        description: One of monthly, quarterly and yearly.
        constraints: [type: not_null]
      - name: currency
        data_type: varchar
        description: '{{ doc("currency") }}'
        constraints: [type: not_null]
      - name: is_renewing
        data_type: boolean
        description: False if no row goes on after it.
        constraints: [type: not_null]
      - name: fee
        data_type: decimal(28, 12)
        description: What a period costs from that day on.
