models:
  - name: rpt_spend_changes
    description: >-
      Why spend changed from the month before. One row a month, vendor, cause, account, product,
      model, agent and user. It adds up to the change in rpt_monthly_spend, where that is known.
    config:
      contract: { enforced: true }
    columns:
      - name: month_start
        data_type: date
        description: '{{ doc("month_start") }}'
        constraints: [type: not_null]
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: cause
        data_type: varchar
        description: One of volume, price_or_mix, fees, exchange_rate, started and stopped.
        constraints: [type: not_null]
      - name: account
        data_type: varchar
        description: '{{ doc("account") }}'
        constraints: [type: not_null]
      - name: product
        data_type: varchar
        description: '{{ doc("product") }}'
      - name: model
        data_type: varchar
        description: '{{ doc("model") }}'
      - name: agent_id
        data_type: varchar
        description: '{{ doc("agent_id") }}'
      - name: user_email
        data_type: varchar
        description: '{{ doc("user_email") }}'
      - name: amount
        data_type: decimal(28, 12)
        description: The part of the change, in the reporting currency.
        constraints: [type: not_null]
