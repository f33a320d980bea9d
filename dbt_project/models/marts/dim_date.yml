models:
  - name: dim_date
    description: The calendar, in whole months from the first data to today. One row a day.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: dim_date_grain
          arguments:
            by: [date_day]
    columns:
      - name: date_day
        data_type: date
        description: The UTC day.
        constraints: [type: not_null]
      - name: week_start
        data_type: date
        description: The Monday of its week.
        constraints: [type: not_null]
      - name: month_start
        data_type: date
        description: '{{ doc("month_start") }}'
        constraints: [type: not_null]
      - name: quarter_start
        data_type: date
        description: The first day of the calendar quarter.
        constraints: [type: not_null]
      - name: year
        data_type: bigint
        description: The calendar year.
        constraints: [type: not_null]
      - name: day_of_week
        data_type: bigint
        description: From 1 for Monday to 7 for Sunday.
        constraints: [type: not_null]
      - name: day_name
        data_type: varchar
        description: The weekday in English.
        constraints: [type: not_null]
      - name: is_weekend
        data_type: boolean
        description: True on Saturday and Sunday.
        constraints: [type: not_null]
