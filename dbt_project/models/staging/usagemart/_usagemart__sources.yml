sources:
  - name: usagemart
    description: The loader's own records. Times are UTC.
    schema: meta
    tables:
      - name: settings
        description: One row, with the settings of the last load or transform.
      - name: account_status
        description: One row a vendor and account.
      - name: loaded_days
        description: One row for each day that a raw table holds in full, idle days included.
      - name: load_runs
        description: One row a run, vendor and account.
      - name: stale_tables
        description: One row a published table that the last run could not renew.
      - name: closed_months
        description: One row a month that is closed.
      - name: closed_chargeback
        description: The lines of rpt_chargeback that each closed month had when it was closed.
