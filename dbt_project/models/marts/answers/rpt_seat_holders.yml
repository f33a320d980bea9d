models:
  - name: rpt_seat_holders
    description: Who holds a seat. One row a month, vendor, account and person.
    config:
      contract: { enforced: true }
      meta: { rebuild_by: month_start }
    data_tests:
      - grain:
          name: rpt_seat_holders_grain
          config: { meta: { rebuild_by: month_start } }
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
      - name: product
        data_type: varchar
        description: The kind of seat, where the API lists it.
      - name: is_listed
        data_type: boolean
        description: >-
          True if the month's last list of seats has them. Otherwise there is no list, and they were
          active.
        constraints: [type: not_null]
      - name: is_idle
        data_type: boolean
        description: >-
          True if they were not active in the month. NULL if a day that is not loaded could change
          that.
      - name: vendors_held
        data_type: bigint
        description: With how many vendors this person holds a seat in the month.
        constraints: [type: not_null]
