models:
  - name: fct_call_durations
    description: >-
      The mean length of Staffify's completed calls. One row a day and account, project or agent,
      and one a calendar month and account or project. Filter on one period_type and one scope, and
      never add or average the rows. A period with no completed call has no row.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: fct_call_durations_grain
          arguments:
            by: [period_type, period_start, vendor, account, scope, project, agent_id]
    columns:
      - name: period_type
        data_type: varchar
        description: One of day and month.
        constraints: [type: not_null]
      - name: period_start
        data_type: date
        description: '{{ doc("period_start") }}'
        constraints: [type: not_null]
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: account
        data_type: varchar
        description: '{{ doc("account") }}'
        constraints: [type: not_null]
      - name: scope
        data_type: varchar
        description: Whose calls these are, one of account, project and agent.
        constraints: [type: not_null]
      - name: project
        data_type: varchar
        description: >-
          The vendor's id of the project, or of the agent's. Joins to dim_project with vendor.
      - name: agent_id
        data_type: varchar
        description: The vendor's id of the agent. Joins to dim_agent with vendor.
      - name: avg_duration_seconds
        data_type: decimal(28, 12)
        description: The mean length in seconds.
        constraints: [type: not_null]
