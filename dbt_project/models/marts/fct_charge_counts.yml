models:
  - name: fct_charge_counts
    description: >-
      How many entries of Yappr's ledger make up its cost, refunded charges and adjustments
      included. One row a day, account and product. Calls, eval runs and rent are also in
      fct_volume.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: fct_charge_counts_grain
          arguments:
            by: [usage_date, vendor, account, product]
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
      - name: charges
        data_type: bigint
        description: The number of entries.
        constraints: [type: not_null]
