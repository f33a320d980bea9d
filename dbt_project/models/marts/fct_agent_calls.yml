models:
  - name: fct_agent_calls
    description: >-
      How many calls each of Staffify's agents completed. One row a calendar month, account,
      project and agent. These are the calls of fct_call_outcomes, split another way.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: fct_agent_calls_grain
          arguments:
            by: [month_start, vendor, account, project, agent_id]
    columns:
      - name: month_start
        data_type: date
        description: '{{ doc("month_start") }}'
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
      - name: total_calls
        data_type: bigint
        description: All calls of the month.
        constraints: [type: not_null]
      - name: completed_calls
        data_type: bigint
        description: Calls that were completed. NULL if the vendor did not say.
