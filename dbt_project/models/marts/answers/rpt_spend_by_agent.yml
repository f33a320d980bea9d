models:
  - name: rpt_spend_by_agent
    description: >-
      Spend by agent. One row a month, vendor and agent. With the NULL agent, the rows add up to all
      spend.
    config:
      contract: { enforced: true }
      meta: { rebuild_by: month_start }
    columns:
      - name: month_start
        data_type: date
        description: '{{ doc("month_start") }}'
        constraints: [type: not_null]
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: agent_id
        data_type: varchar
        description: '{{ doc("agent_id") }}'
      - name: agent_name
        data_type: varchar
        description: The agent's latest name.
      - name: reporting_currency
        data_type: varchar
        description: '{{ doc("reporting_currency") }}'
        constraints: [type: not_null]
      - name: spend
        data_type: decimal(28, 12)
        description: '{{ doc("spend") }}'
      - name: has_unpriced_use
        data_type: boolean
        description: '{{ doc("has_unpriced_use") }}'
        constraints: [type: not_null]
      - name: is_complete
        data_type: boolean
        description: '{{ doc("is_complete") }}'
        constraints: [type: not_null]
