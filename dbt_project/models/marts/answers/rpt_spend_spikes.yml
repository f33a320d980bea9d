models:
  - name: rpt_spend_spikes
    description: >-
      Days on which use cost far more than is usual for the weekday. One row a day, vendor and
      account with a spike.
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
      - name: reporting_currency
        data_type: varchar
        description: '{{ doc("reporting_currency") }}'
        constraints: [type: not_null]
      - name: spend
        data_type: decimal(28, 12)
        description: The day's reported cost of use.
        constraints: [type: not_null]
      - name: expected_spend
        data_type: decimal(28, 12)
        description: The median of that weekday over eight weeks, raised by recent growth.
        constraints: [type: not_null]
