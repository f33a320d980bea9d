models:
  - name: fct_load_runs
    description: >-
      How fetching went. One row a run, vendor and account. A run that was killed has none.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: fct_load_runs_grain
          arguments:
            by: [run_id, vendor, account]
    columns:
      - name: run_id
        data_type: varchar
        description: The run, named by its start.
        constraints: [type: not_null]
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: account
        data_type: varchar
        description: '{{ doc("account") }}'
        constraints: [type: not_null]
      - name: started_at
        data_type: timestamp
        description: The UTC time at which the run began to fetch.
        constraints: [type: not_null]
      - name: finished_at
        data_type: timestamp
        description: The UTC time at which it had stored all that it fetched.
        constraints: [type: not_null]
      - name: status
        data_type: varchar
        description: Either succeeded or failed.
        constraints: [type: not_null]
      - name: rows_loaded
        data_type: bigint
        description: Raw rows written, those read again in the lookback included.
        constraints: [type: not_null]
      - name: error
        data_type: varchar
        description: The cause of a failure, and its remedy.
      - name: warnings
        data_type: varchar
        description: What was amiss without failing, one to a line.
