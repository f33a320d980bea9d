models:
  - name: fct_free_tier_usage
    description: >-
      The use of all Zyphr accounts of a credential's owner against the free tier's shared limits,
      as last seen. One row an account and metric. Accounts with one owner show the same figures,
      so filter on one account.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: fct_free_tier_usage_grain
          arguments:
            by: [vendor, account, metric]
    columns:
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: account
        data_type: varchar
        description: '{{ doc("account") }}'
        constraints: [type: not_null]
      - name: metric
        data_type: varchar
        description: One of emails, push, sms, in_app_messages and mau.
        constraints: [type: not_null]
      - name: account_count
        data_type: bigint
        description: The owner's accounts, on any plan.
      - name: total_used
        data_type: bigint
        description: The vendor's total over those accounts.
      - name: free_accounts
        data_type: bigint
        description: The owner's accounts on the free plan.
        constraints: [type: not_null]
      - name: free_used
        data_type: bigint
        description: The use of those accounts, which is what the limit applies to.
      - name: free_tier_limit
        data_type: bigint
        description: The monthly limit that they share. NULL if unlimited or not stated.
      - name: is_blocked
        data_type: boolean
        description: >-
          True if the limit is reached, so that the free accounts cannot send on this channel.
      - name: observed_at
        data_type: timestamp
        description: '{{ doc("observed_at") }}'
        constraints: [type: not_null]
