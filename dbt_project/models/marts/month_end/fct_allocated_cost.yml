models:
  - name: fct_allocated_cost
    description: >-
      All spend, with shared cost split among the teams. One row a day, vendor, account, product,
      team and method; an unknown amount has a row of its own. It adds up to fct_cost.
    config:
      contract: { enforced: true }
      meta: { rebuild_by: usage_date }
    columns:
      - name: usage_date
        data_type: date
        description: '{{ doc("usage_date") }}'
        constraints: [type: not_null]
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: account
        data_type: varchar
        description: '{{ doc("account") }}'
        constraints: [type: not_null]
      - name: product
        data_type: varchar
        description: '{{ doc("product") }}'
      - name: team
        data_type: varchar
        description: The team that bears it. NULL if no rule gives it one.
      - name: method
        data_type: varchar
        description: >-
          How it got there: direct, seats, fixed, by_cost, by_users or unallocated.
        constraints: [type: not_null]
      - name: spend
        data_type: decimal(28, 12)
        description: The cost in the reporting currency. NULL if the price is unknown.
