models:
  - name: rpt_cost_gaps
    description: >-
      The days before today whose cost is not fully known, which keep a month from closing. One row
      a day, vendor, account and reason.
    config:
      contract: { enforced: true }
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
      - name: reason
        data_type: varchar
        description: >-
          One of not_loaded, partial, unpriced and unread_bill. The last has the vendor (unknown):
          a file cannot be read, and nothing shows whose it is.
        constraints: [type: not_null]
