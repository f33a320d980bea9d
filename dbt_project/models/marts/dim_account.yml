models:
  - name: dim_account
    description: >-
      How fresh each account was when this file was published. One row a vendor and account.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: dim_account_grain
          arguments:
            by: [vendor, account]
    columns:
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: account
        data_type: varchar
        description: '{{ doc("account") }}'
        constraints: [type: not_null]
      - name: is_configured
        data_type: boolean
        description: >-
          True if it had a credential at the last load, or has a bill for this month or one of the
          two before and has not ended.
        constraints: [type: not_null]
      - name: data_from
        data_type: date
        description: The first day that is loaded.
      - name: data_through
        data_type: date
        description: The last day that is loaded. It is unfinished if it was loaded on that day.
      - name: last_success_at
        data_type: timestamp
        description: The UTC end of the last run that loaded it without error.
      - name: last_error
        data_type: varchar
        description: The error of its last run, if that failed.
      - name: is_stale
        data_type: boolean
        description: True if it is configured, and its last success or its data is too old.
        constraints: [type: not_null]
      - name: is_from_bills
        data_type: boolean
        description: True if only files in inputs/bills/ tell of it. It is then never stale.
        constraints: [type: not_null]
