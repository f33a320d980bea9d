models:
  - name: fct_linked_accounts
    description: >-
      All Zyphr accounts of a credential's owner, in the current period as last seen. One row an
      account and linked account. fct_free_tier_usage has their sums and limits. These figures
      overlap fct_volume.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: fct_linked_accounts_grain
          arguments:
            by: [vendor, account, linked_account_id]
    columns:
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: account
        data_type: varchar
        description: '{{ doc("account") }}'
        constraints: [type: not_null]
      - name: linked_account_id
        data_type: varchar
        description: The vendor's id of the account.
        constraints: [type: not_null]
      - name: linked_account_name
        data_type: varchar
        description: The vendor's name for it.
      - name: plan
        data_type: varchar
        description: '{{ doc("plan") }}'
      - name: emails
        data_type: bigint
        description: E-mails sent.
      - name: push
        data_type: bigint
        description: Push notifications sent.
      - name: sms
        data_type: bigint
        description: Text messages sent.
      - name: in_app_messages
        data_type: bigint
        description: In-app messages sent.
      - name: active_users
        data_type: bigint
        description: Monthly active users.
      - name: observed_at
        data_type: timestamp
        description: '{{ doc("observed_at") }}'
        constraints: [type: not_null]
