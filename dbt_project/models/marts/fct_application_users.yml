models:
  - name: fct_application_users
    description: >-
      Active end users of each application. One row a billing period, account and application.
      People use several applications, so the total is in fct_active_users and is not the sum.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: fct_application_users_grain
          arguments:
            by: [vendor, account, period_start, application_id]
    columns:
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
      - name: application_id
        data_type: varchar
        description: The vendor's id of the application.
        constraints: [type: not_null]
      - name: application_name
        data_type: varchar
        description: The application's name.
      - name: active_users
        data_type: bigint
        description: The latest count seen in the period.
        constraints: [type: not_null]
      - name: observed_at
        data_type: timestamp
        description: '{{ doc("observed_at") }}'
        constraints: [type: not_null]
