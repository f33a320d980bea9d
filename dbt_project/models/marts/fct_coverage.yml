models:
  - name: fct_coverage
    description: >-
      What is known. One row a day, vendor, account and subject. A day with no row is unknown, which
      is not the same as idle.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: fct_coverage_grain
          arguments:
            by: [usage_date, vendor, account, subject]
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
      - name: subject
        data_type: varchar
        description: One of cost, volume and users.
        constraints: [type: not_null]
      - name: state
        data_type: varchar
        description: >-
          Either complete or partial. A partial day, such as today, may have more than the facts
          show.
        constraints: [type: not_null]
