models:
  - name: dim_user
    description: Members of staff, across vendors. One row an address.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: dim_user_grain
          arguments:
            by: [user_email]
    columns:
      - name: user_email
        data_type: varchar
        description: '{{ doc("user_email") }}'
        constraints: [type: not_null]
      - name: first_active_date
        data_type: date
        description: The first loaded day on which they were active anywhere.
      - name: last_active_date
        data_type: date
        description: The last such day.
      - name: active_days
        data_type: bigint
        description: The number of such days.
        constraints: [type: not_null]
