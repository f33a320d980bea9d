models:
  - name: rpt_budgets_to_date
    description: >-
      Budgets and spend from the start of the quarter and of the year. One row a month, span, scope
      and currency. Only months that have a budget count.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: rpt_budgets_to_date_grain
          arguments:
            by: [month_start, span, scope, vendor, team, currency]
    columns:
      - name: month_start
        data_type: date
        description: '{{ doc("month_start") }}'
        constraints: [type: not_null]
      - name: span
        data_type: varchar
        description: Either quarter or year.
        constraints: [type: not_null]
      - name: span_start
        data_type: date
        description: The first day of that quarter or year.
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
      - name: months
        data_type: bigint
        description: How many months are counted.
        constraints: [type: not_null]
      - name: budget
        data_type: decimal(28, 12)
        description: Their budgets, this month's in full.
        constraints: [type: not_null]
      - name: spent
        data_type: decimal(28, 12)
        description: Their cost so far.
      - name: is_known
        data_type: boolean
        description: True if all of that cost is loaded and priced.
        constraints: [type: not_null]
