models:
  - name: dim_build
    description: When and how this file was built. One row.
    config:
      contract: { enforced: true }
    columns:
      - name: built_at
        data_type: timestamp
        description: The UTC time of the build.
        constraints: [type: not_null]
      - name: stale_at
        data_type: timestamp
        description: The UTC time from which this file counts as stale.
        constraints: [type: not_null]
      - name: reporting_currency
        data_type: varchar
        description: '{{ doc("reporting_currency") }}'
        constraints: [type: not_null]
      - name: is_simulated
        data_type: boolean
        description: True for the demo's data.
        constraints: [type: not_null]
