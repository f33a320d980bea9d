models:
  - name: rpt_coding_activity
    description: >-
      How each person uses Firebender. One row a month, account and user, from the month in which
      they were first seen.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: rpt_coding_activity_grain
          arguments:
            by: [month_start, vendor, account, user_email]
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
      - name: user_email
        data_type: varchar
        description: '{{ doc("user_email") }}'
        constraints: [type: not_null]
      - name: active_days
        data_type: bigint
        description: The days on which they were active.
        constraints: [type: not_null]
      - name: is_idle
        data_type: boolean
        description: True if there was none. NULL if a day that is not loaded may have been one.
      - name: last_active_date
        data_type: date
        description: Their last active day up to the end of this month.
      - name: agent_accept_percent
        data_type: decimal(28, 12)
        description: Agent suggestions accepted whole, for each 100 prompts.
      - name: inline_accept_percent
        data_type: decimal(28, 12)
        description: Inline edits accepted, for each 100 asked for.
      - name: autocomplete_accept_percent
        data_type: decimal(28, 12)
        description: Completions accepted, for each 100 shown.
      - name: is_complete
        data_type: boolean
        description: True if the month is over and all of its days were seen.
        constraints: [type: not_null]
