models:
  - name: rpt_credit_runway
    description: How long prepaid credit will last. One row a vendor and account that has a balance.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: rpt_credit_runway_grain
          arguments:
            by: [vendor, account]
    columns:
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: account
        data_type: varchar
        description: '{{ doc("account") }}'
        constraints: [type: not_null]
      - name: balance_date
        data_type: date
        description: The day of the latest balance.
        constraints: [type: not_null]
      - name: currency
        data_type: varchar
        description: '{{ doc("currency") }}'
        constraints: [type: not_null]
      - name: balance
        data_type: decimal(28, 12)
        description: The credit left.
        constraints: [type: not_null]
      - name: daily_spend
        data_type: decimal(28, 12)
        description: >-
          The projected cost of a day of use over the next week, by all accounts that share the
          balance. NULL if it is unknown.
      - name: days_left
        data_type: decimal(28, 12)
        description: >-
          The days from balance_date until the credit is used up or expires. NULL if that is unknown
          or never, or the account is invoiced.
      - name: runs_out_on
        data_type: date
        description: The day on which the credit ends at that pace. NULL if that is ten years off.
      - name: is_paused
        data_type: boolean
        description: True if the vendor has paused or suspended the account.
      - name: expires_at
        data_type: timestamp
        description: The UTC time at which the credit expires, if it does.
      - name: is_prepaid
        data_type: boolean
        description: False for a tier that is invoiced, and does not stop when credit ends.
        constraints: [type: not_null]
      - name: balance_owner
        data_type: varchar
        description: >-
          The first of the accounts that see this same balance. Add up only the rows where it equals
          account.
        constraints: [type: not_null]
