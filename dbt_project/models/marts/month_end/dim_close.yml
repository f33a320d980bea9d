models:
  - name: dim_close
    description: The months that are closed. One row a month.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: dim_close_grain
          arguments:
            by: [month_start]
    columns:
      - name: month_start
        data_type: date
        description: '{{ doc("month_start") }}'
        constraints: [type: not_null]
      - name: closed_at
        data_type: timestamp
        description: The UTC time of the close.
        constraints: [type: not_null]
      - name: reporting_currency
        data_type: varchar
        description: The currency in which it was booked.
        constraints: [type: not_null]
      - name: is_forced
        data_type: boolean
        description: True if it was closed although its cost was not fully known.
        constraints: [type: not_null]
