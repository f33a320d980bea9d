models:
  - name: fct_bill_files
    description: >-
      What each billing file holds, and how much of that counts. One row a file, vendor, account
      and currency. A file that was not read has one row, with only its path and the reason.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: fct_bill_files_grain
          arguments:
            by: [path, vendor, account, currency]
    columns:
      - name: path
        data_type: varchar
        description: The file's path within inputs/bills/, or its address in a bucket.
        constraints: [type: not_null]
      - name: format
        data_type: varchar
        description: The kind of file, such as focus. It is mapped if the settings name its columns.
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
      - name: account
        data_type: varchar
        description: '{{ doc("account") }}'
      - name: currency
        data_type: varchar
        description: The currency of total and counted.
      - name: first_day
        data_type: date
        description: The day on which its first row starts.
      - name: last_day
        data_type: date
        description: The day on which its last row starts.
      - name: total
        data_type: decimal(28, 12)
        description: The cost that its rows add up to. NULL if it has no amounts, or was not read.
      - name: counted
        data_type: decimal(28, 12)
        description: >-
          The part of total that counts as cost. A row that is spread over days to come is all here.
        constraints: [type: not_null]
      - name: reason
        data_type: varchar
        description: Why counted is not total. NULL if it is.
      - name: error
        data_type: varchar
        description: >-
          Why the file, as it is now, cannot be read. The figures are then of its last good version.
