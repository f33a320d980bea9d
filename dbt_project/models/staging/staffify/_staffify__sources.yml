sources:
  - name: staffify
    description: Staffify's answers, in euros.
    schema: raw_staffify
    config:
      loaded_at_query: "{{ last_success('staffify') }}"
      freshness:
        error_after: { count: 36, period: hour }
    tables:
      - name: usage
        description: One row a day and scope. The scopes (account, project, agent) overlap.
      - name: call_outcomes
        description: One row a calendar month and scope (account, project).
      - name: agent_outcomes
        description: One row a calendar month and scope (account, project, agent).
      - name: credits
        description: The credit balance, once a run.
