models:
  - name: fct_billed_cost
    description: >-
      What is charged and when, as against fct_cost, which spreads it. One row a day, vendor,
      account, product, category and currency; an unknown amount has a row of its own.
    config:
      contract: { enforced: true }
      meta: { rebuild_by: billed_on }
    columns:
      - name: billed_on
        data_type: date
        description: >-
          The day of the use or top-up, the first day that a fee pays for, or the last day of a
          minimum's period.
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
      - name: charge_category
        data_type: varchar
        description: >-
          As in fct_cost, or top_up for credit that is bought. The use that it pays for is not here.
        constraints: [type: not_null]
      - name: currency
        data_type: varchar
        description: '{{ doc("currency") }}'
      - name: billed_cost
        data_type: decimal(28, 12)
        description: The amount, in currency. NULL if it is unknown.
