name: usagemart
config-version: 2
profile: usagemart

flags:
  send_anonymous_usage_stats: false

# Every model in the schema `main` is published, and that is where a new model goes by default.
models:
  usagemart:
    +materialized: table
    staging:
      +schema: staging
      +materialized: view
    intermediate:
      +schema: intermediate
      +materialized: view

vars:
  # Alerts
  low_balance_warning_days: 14
  low_balance_critical_days: 3
  # In the currency of the balance, unless a threshold is set at the vendor.
  low_balance_amount: 20
  credit_expiry_days: 14
  stale_rate_days: 7
  spike_alert_days: 14
  bill_late_days: 7
  # For how many months more bills are expected of an account that has had only one month's.
  single_bill_months: 6
  # An invoice matches if it is within the larger of this amount, in its currency, and this share.
  invoice_tolerance: 0.05
  invoice_tolerance_percent: 0
  # A spike is this many times the expected spend, and this much more in the reporting currency.
  spike_ratio: 1.75
  spike_least_excess: 10
