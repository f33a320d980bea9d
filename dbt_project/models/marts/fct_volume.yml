models:
  - name: fct_volume
    description: >-
      How much was used. One row a day, vendor, account, project, metric, agent, model and user.
      Within one metric, a sum over any filter is right.
    config:
      contract: { enforced: true }
      meta: { rebuild_by: usage_date }
    data_tests:
      - daily_grain:
          name: fct_volume_grain
          config: { meta: { rebuild_by: usage_date } }
          arguments:
            by: [vendor, account, project, metric, agent_id, model, user_email]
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
      - name: metric
        data_type: varchar
        description: What is counted, with one meaning for all vendors. Joins to dim_metric.
        constraints: [type: not_null]
      - name: unit
        data_type: varchar
        description: The unit of quantity, such as minutes or tokens.
      - name: agent_id
        data_type: varchar
        description: '{{ doc("agent_id") }}'
      - name: model
        data_type: varchar
        description: '{{ doc("model") }}'
      - name: user_email
        data_type: varchar
        description: '{{ doc("user_email") }}'
      - name: quantity
        data_type: decimal(28, 12)
        description: The amount used. Idle days have no row.
        constraints: [type: not_null]
