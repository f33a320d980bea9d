models:
  - name: rpt_budgets
    description: >-
      Each budget against spend, in the currency of the budget. One row a month and scope.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: rpt_budgets_grain
          arguments:
            by: [month_start, scope, vendor, team]
    columns:
      - name: month_start
        data_type: date
        description: '{{ doc("month_start") }}'
        constraints: [type: not_null]
      - name: scope
        data_type: varchar
        description: '{{ doc("scope") }}'
        constraints: [type: not_null]
      - name: vendor
        data_type: varchar
        description: The vendor, in the scope vendor.
      - name: team
        data_type: varchar
        description: The team, in the scope team.
      - name: currency
        data_type: varchar
        description: '{{ doc("currency") }}'
        constraints: [type: not_null]
      - name: budget
        data_type: decimal(28, 12)
        description: The budget as it was entered.
        constraints: [type: not_null]
      - name: spent
        data_type: decimal(28, 12)
        description: >-
          The cost so far, each day's converted at that day's rate. NULL if none of it is known.
      - name: forecast
        data_type: decimal(28, 12)
        description: For the current month, the cost expected by its end.
      - name: used_percent
        data_type: decimal(28, 12)
        description: What is spent, as a percentage of the budget.
      - name: is_complete
        data_type: boolean
        description: '{{ doc("is_complete") }}'
        constraints: [type: not_null]
      - name: is_forecast_complete
        data_type: boolean
        description: '{{ doc("is_forecast_complete") }}'
      - name: has_unpriced_use
        data_type: boolean
        description: '{{ doc("has_unpriced_use") }}'
        constraints: [type: not_null]
      - name: against
        data_type: varchar
        description: >-
          What the budget is held against: direct for cost of the scope's own, or chargeback for a
          team's with its part of shared cost.
        constraints: [type: not_null]
