models:
  - name: fct_alerts
    description: What needs attention, as of this build. One row an alert_key.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: fct_alerts_grain
          arguments:
            by: [alert_key]
    columns:
      - name: alert_key
        data_type: varchar
        description: Names the condition, and stays the same for as long as it lasts.
        constraints: [type: not_null]
      - name: alert_type
        data_type: varchar
        description: >-
          One of low_balance, paused_account, expiring_credit, plan_limit, projected_overage,
          budget, spike, stale_vendor, stale_exchange_rate, unpriced_use, unread_bill,
          missing_bill, fee_counted_twice, summary_mismatch, vendor_budget, invoice_differs and
          free_tier_limit.
        constraints: [type: not_null]
      - name: level
        data_type: varchar
        description: One of info, warning and critical.
        constraints: [type: not_null]
      - name: severity
        data_type: integer
        description: From 1 (info) to 3 (critical), or 4 for a plan limit that is reached.
        constraints: [type: not_null]
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
      - name: account
        data_type: varchar
        description: '{{ doc("account") }}'
      - name: subject
        data_type: varchar
        description: What else the alert is about, such as a metric, a day or a team.
      - name: message
        data_type: varchar
        description: The alert in a sentence.
        constraints: [type: not_null]
