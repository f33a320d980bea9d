models:
  - name: rpt_restatements
    description: >-
      What has changed in closed months. One row a month, team and vendor that differs from what was
      booked.
    config:
      contract: { enforced: true }
      meta: { rebuild_by: month_start }
    data_tests:
      - grain:
          name: rpt_restatements_grain
          arguments:
            by: [month_start, team, vendor]
    columns:
      - name: month_start
        data_type: date
        description: '{{ doc("month_start") }}'
        constraints: [type: not_null]
      - name: team
        data_type: varchar
        description: The team. NULL if no rule gives it one.
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: closed_amount
        data_type: decimal(28, 12)
        description: The amount when the month was closed.
        constraints: [type: not_null]
      - name: current_amount
        data_type: decimal(28, 12)
        description: The amount by today's facts and rules.
        constraints: [type: not_null]
      - name: difference
        data_type: decimal(28, 12)
        description: The current amount less the closed one.
        constraints: [type: not_null]
      - name: outstanding
        data_type: decimal(28, 12)
        description: >-
          The part of that which no later close has booked. The first open month carries it.
        constraints: [type: not_null]
