models:
  - name: fct_active_users
    description: >-
      Distinct people. One row a period, vendor, account and population. Do not add rows up, because
      one person is in many: count from fct_user_activity instead.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: fct_active_users_grain
          arguments:
            by: [period_type, period_start, vendor, account, population]
    columns:
      - name: period_type
        data_type: varchar
        description: One of day, week (from Monday), month and billing_period.
        constraints: [type: not_null]
      - name: period_start
        data_type: date
        description: '{{ doc("period_start") }}'
        constraints: [type: not_null]
      - name: period_end
        data_type: date
        description: '{{ doc("period_end") }}'
        constraints: [type: not_null]
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: account
        data_type: varchar
        description: '{{ doc("account") }}'
        constraints: [type: not_null]
      - name: population
        data_type: varchar
        description: Either staff (your people) or end_users (your customers).
        constraints: [type: not_null]
      - name: active_users
        data_type: bigint
        description: People with any sign of use in the period.
        constraints: [type: not_null]
      - name: engaged_users
        data_type: bigint
        description: >-
          People who prompted, edited, accepted or made a model request. NULL for end users.
      - name: is_complete
        data_type: boolean
        description: True if the period is over and all of its days were seen.
        constraints: [type: not_null]
