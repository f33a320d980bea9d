models:
  - name: dim_agent
    description: Voice agents. One row a vendor and agent.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: dim_agent_grain
          arguments:
            by: [vendor, agent_id]
    columns:
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: agent_id
        data_type: varchar
        description: The vendor's id of the agent.
        constraints: [type: not_null]
      - name: agent_name
        data_type: varchar
        description: Its latest name, if the vendor gives one.
