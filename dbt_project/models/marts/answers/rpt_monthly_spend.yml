models:
  - name: rpt_monthly_spend
    description: >-
      Monthly spend against the month before, the forecast and the budget. One row a month and
      scope: overall, a vendor or a team. Each scope holds all spend, so filter on one.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: rpt_monthly_spend_grain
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
        description: The team, in the scope team. NULL there is unassigned.
      - name: reporting_currency
        data_type: varchar
        description: '{{ doc("reporting_currency") }}'
        constraints: [type: not_null]
      - name: spend
        data_type: decimal(28, 12)
        description: '{{ doc("spend") }}'
      - name: previous_spend
        data_type: decimal(28, 12)
        description: The spend of the month before. NULL unless that is complete and all priced.
      - name: change
        data_type: decimal(28, 12)
        description: >-
          The spend less that of the month before. NULL unless both are complete and all priced.
      - name: change_percent
        data_type: decimal(28, 12)
        description: That change as a percentage of the month before.
      - name: forecast
        data_type: decimal(28, 12)
        description: For the current month, the spend plus what fct_forecast has to come.
      - name: budget
        data_type: decimal(28, 12)
        description: The budget, converted at the rate of the month's first day.
      - name: budget_used_percent
        data_type: decimal(28, 12)
        description: >-
          The spend as a percentage of the budget, in the budget's own currency, as in rpt_budgets.
      - name: is_complete
        data_type: boolean
        description: '{{ doc("is_complete") }}'
        constraints: [type: not_null]
      - name: has_unpriced_use
        data_type: boolean
        description: '{{ doc("has_unpriced_use") }}'
        constraints: [type: not_null]
      - name: is_forecast_complete
        data_type: boolean
        description: '{{ doc("is_forecast_complete") }}'
