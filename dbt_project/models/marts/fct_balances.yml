models:
  - name: fct_balances
    description: >-
      Prepaid credit. One row for an account's first snapshot of each day, and one for each change
      within it. Do not add rows of one account up: filter on is_latest.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: fct_balances_grain
          arguments:
            by: [vendor, account, observed_at]
    columns:
      - name: observed_at
        data_type: timestamp
        description: '{{ doc("observed_at") }}'
        constraints: [type: not_null]
      - name: balance_date
        data_type: date
        description: The UTC day of observed_at.
        constraints: [type: not_null]
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: account
        data_type: varchar
        description: '{{ doc("account") }}'
        constraints: [type: not_null]
      - name: currency
        data_type: varchar
        description: '{{ doc("currency") }}'
        constraints: [type: not_null]
      - name: balance
        data_type: decimal(28, 12)
        description: The credit left.
        constraints: [type: not_null]
      - name: is_paused
        data_type: boolean
        description: True if the vendor has paused or suspended the account.
      - name: expires_at
        data_type: timestamp
        description: The UTC time at which the credit expires, if it does.
      - name: tier
        data_type: varchar
        description: The vendor's name for the price tier.
      - name: rate_per_minute
        data_type: decimal(28, 12)
        description: The price of a call minute.
      - name: monthly_budget
        data_type: decimal(28, 12)
        description: The monthly cap set at the vendor, if any.
      - name: is_latest
        data_type: boolean
        description: True for the account's newest row.
        constraints: [type: not_null]
      - name: monthly_spend
        data_type: decimal(28, 12)
        description: What the vendor has counted against that cap in the month so far.
      - name: is_budget_reached
        data_type: boolean
        description: True if the vendor says that the cap is reached.
      - name: is_refilled
        data_type: boolean
        description: True if the vendor tops the credit up by itself. NULL if it does not say.
      - name: refill_amount
        data_type: decimal(28, 12)
        description: The size of such a top-up.
      - name: low_balance_threshold
        data_type: decimal(28, 12)
        description: The balance that is set at the vendor as low, if any.
      - name: concurrent_limit
        data_type: bigint
        description: The most calls at one time. NULL if unlimited or not stated.
      - name: updated_at
        data_type: timestamp
        description: The UTC time at which the balance last changed, if the vendor says.
