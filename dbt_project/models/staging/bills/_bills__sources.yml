sources:
  - name: bills
    description: >-
      The files in inputs/bills/. A table of rows holds every file's, also those that must not
      count, so read it through the macro counted_rows.
    schema: raw_bills
    tables:
      - name: files
        description: One row a file, with its dates, accounts, time of change and total.
      - name: file_days
        description: One row a file_id, account, billing period, day and currency, with its total.
      - name: counted
        description: One row for each day, or part of a day, for which a file's rows count.
      - name: exclusions
        description: One row a file, account and reason for which some of its rows do not count.
      - name: coverage
        description: One row a day, account and subject that the files say something of.
      - name: problems
        description: One row a file that could not be read, or that overlaps by no known rule.
      - name: cursor_usage
        description: Cursor's usage events and billing items, summed by instant.
      - name: github_usage
        description: GitHub's summarized and detailed usage reports, summed by day.
      - name: github_old_usage
        description: The usage report of GitHub's old platform, with prices and no amounts.
      - name: github_copilot
        description: Premium requests and AI credits by person and model. They repeat github_usage.
      - name: github_requests
        description: GitHub's first report of premium requests, which has no money.
      - name: charges
        description: FOCUS rows, and those of files that the settings describe, summed by day.
