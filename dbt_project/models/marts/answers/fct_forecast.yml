models:
  - name: fct_forecast
    description: >-
      What this month will still cost. One row a day, vendor, account, product, category, team and
      currency. Added to the month's spend, it is the forecast. Earlier days are here if they are
      not loaded yet.
    config:
      contract: { enforced: true }
      meta: { rebuild_by: usage_date }
    columns:
      - name: usage_date
        data_type: date
        description: The UTC day on which the cost is expected.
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
        description: One of usage and subscription.
        constraints: [type: not_null]
      - name: team
        data_type: varchar
        description: '{{ doc("team") }}'
      - name: currency
        data_type: varchar
        description: '{{ doc("currency") }}'
      - name: cost
        data_type: decimal(28, 12)
        description: >-
          The cost to come, in currency. It is negative where use to come lowers an unused minimum,
          and NULL if it is unknown.
      - name: reporting_currency
        data_type: varchar
        description: '{{ doc("reporting_currency") }}'
        constraints: [type: not_null]
      - name: spend
        data_type: decimal(28, 12)
        description: The same in reporting_currency, at the latest rate.
