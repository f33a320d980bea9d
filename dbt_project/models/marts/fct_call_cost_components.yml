models:
  - name: fct_call_cost_components
    description: >-
      What Staffify says that the cost of calls is made of. One row a day, account, project and
      agent. Each column adds up over any filter, but the columns need not add up to the voice cost
      of fct_cost, and are never to be added to it.
    config:
      contract: { enforced: true }
      meta: { rebuild_by: usage_date }
    data_tests:
      - grain:
          name: fct_call_cost_components_grain
          config: { meta: { rebuild_by: usage_date } }
          arguments:
            by: [usage_date, vendor, account, project, agent_id]
    columns:
      - name: usage_date
        data_type: date
        description: '{{ doc("usage_date") }}'
        constraints: [type: not_null]
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: account
        data_type: varchar
        description: '{{ doc("account") }}'
        constraints: [type: not_null]
      - name: project
        data_type: varchar
        description: '{{ doc("project") }}'
      - name: agent_id
        data_type: varchar
        description: '{{ doc("agent_id") }}'
      - name: currency
        data_type: varchar
        description: '{{ doc("currency") }}'
        constraints: [type: not_null]
      - name: call_cost
        data_type: decimal(28, 12)
        description: The price of the call minutes.
      - name: recording_cost
        data_type: decimal(28, 12)
        description: The price of recordings.
      - name: transfer_cost
        data_type: decimal(28, 12)
        description: The price of transfers.
      - name: llm_discount
        data_type: decimal(28, 12)
        description: The discount on the language model, with the vendor's sign.
