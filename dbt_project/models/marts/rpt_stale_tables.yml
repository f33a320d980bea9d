models:
  - name: rpt_stale_tables
    description: >-
      The tables of your own models that the last run could not renew, and that keep older rows. One
      row a table. It is empty when all is well.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: rpt_stale_tables_grain
          arguments:
            by: [table_schema, table_name]
    columns:
      - name: table_schema
        data_type: varchar
        description: The schema of the table.
      - name: table_name
        data_type: varchar
        description: The name of the table.
      - name: published_at
        data_type: timestamp
        description: The UTC time at which its rows were published. NULL if they never were.
      - name: reason
        data_type: varchar
        description: The model or test that failed.
