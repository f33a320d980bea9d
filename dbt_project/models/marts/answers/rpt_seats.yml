models:
  - name: rpt_seats
    description: >-
      Seats paid for against people active. One row a month, vendor and account that has seats.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: rpt_seats_grain
          arguments:
            by: [month_start, vendor, account]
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
      - name: seats
        data_type: bigint
        description: The seats on the month's last paid day so far. Of several products, the most.
        constraints: [type: not_null]
      - name: spend
        data_type: decimal(28, 12)
        description: The fees for them in the month so far. NULL while a reported fee may be missing.
      - name: reporting_currency
        data_type: varchar
        description: '{{ doc("reporting_currency") }}'
        constraints: [type: not_null]
      - name: active_users
        data_type: bigint
        description: >-
          People active on the days that were paid for. NULL if the API does not tell who uses a
          seat.
      - name: idle_seats
        data_type: bigint
        description: Seats beyond that number. NULL if a day that is not loaded could change it.
      - name: idle_spend
        data_type: decimal(28, 12)
        description: The fees of each day's seats beyond that number.
      - name: is_complete
        data_type: boolean
        description: True if the month is over and all of its paid days were seen.
        constraints: [type: not_null]
      - name: idle_holders
        data_type: varchar
        description: >-
          Who holds the idle seats, where the API lists them. rpt_seat_holders has a row for each.
