models:
  - name: rpt_unit_costs
    description: >-
      What one unit costs, over the days on which both cost and units are complete. One row a month,
      vendor, account and unit. The same spend is set against several units, so do not add it up.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: rpt_unit_costs_grain
          arguments:
            by: [month_start, vendor, account, unit]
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
      - name: unit
        data_type: varchar
        description: One of call_minute, call, message, million_tokens and active_user.
        constraints: [type: not_null]
      - name: reporting_currency
        data_type: varchar
        description: '{{ doc("reporting_currency") }}'
        constraints: [type: not_null]
      - name: spend
        data_type: decimal(28, 12)
        description: The cost that is set against the unit. NULL if any of it is unknown.
      - name: units
        data_type: decimal(28, 12)
        description: The number of units.
        constraints: [type: not_null]
      - name: unit_cost
        data_type: decimal(28, 12)
        description: The spend divided by the units.
      - name: is_complete
        data_type: boolean
        description: >-
          True if those days are the whole month or, for end users, the whole billing period.
        constraints: [type: not_null]
