models:
  - name: rpt_chargeback
    description: >-
      What each team owes, in whole cents. One row a month, team and vendor, and one for each
      restatement that the month carries. A month's own lines add up to its rounded total.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: rpt_chargeback_grain
          arguments:
            by: [month_start, team, vendor, restates_month]
    columns:
      - name: month_start
        data_type: date
        description: '{{ doc("month_start") }}'
        constraints: [type: not_null]
      - name: team
        data_type: varchar
        description: The team that owes it. NULL if no rule gives it one.
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: amount
        data_type: decimal(28, 12)
        description: The amount in reporting_currency, without any use whose price is unknown.
        constraints: [type: not_null]
      - name: is_closed
        data_type: boolean
        description: True if the month is closed, so that this line no longer changes.
        constraints: [type: not_null]
      - name: restates_month
        data_type: date
        description: >-
          For a line that corrects a closed month, that month. A reopened month names itself to take
          off what later closes have booked for it.
      - name: reporting_currency
        data_type: varchar
        description: '{{ doc("reporting_currency") }}'
        constraints: [type: not_null]
      - name: is_complete
        data_type: boolean
        description: >-
          True if all of the month's cost is known and priced, or was when it was closed. An open
          month is also incomplete if it restates cost that was known and no longer is.
        constraints: [type: not_null]
