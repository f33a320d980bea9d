models:
  - name: fct_call_outcomes
    description: How Staffify's calls ended. One row a calendar month, account and project.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: fct_call_outcomes_grain
          arguments:
            by: [month_start, vendor, account, project]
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
      - name: total_calls
        data_type: bigint
        description: All calls of the month.
        constraints: [type: not_null]
      - name: completed_calls
        data_type: bigint
        description: Calls that were completed.
        constraints: [type: not_null]
      - name: failed_calls
        data_type: bigint
        description: Calls that failed.
        constraints: [type: not_null]
      - name: missed_calls
        data_type: bigint
        description: Calls that were busy, unanswered, cancelled or rejected.
        constraints: [type: not_null]
      - name: transferred_calls
        data_type: bigint
        description: Calls that were transferred. They also count under another outcome.
        constraints: [type: not_null]
      - name: avg_duration_seconds
        data_type: decimal(28, 12)
        description: The mean length of completed calls. NULL for a remainder. Do not add it up.
