models:
  - name: fct_plan_usage
    description: >-
      Use against plan limits, as last seen in each billing period. One row a period, vendor,
      account and metric.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: fct_plan_usage_grain
          arguments:
            by: [vendor, account, period_start, metric]
    columns:
      - name: period_start
        data_type: date
        description: '{{ doc("period_start") }}'
        constraints: [type: not_null]
      - name: period_end
        data_type: date
        description: '{{ doc("period_end") }}'
        constraints: [type: not_null]
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: account
        data_type: varchar
        description: '{{ doc("account") }}'
        constraints: [type: not_null]
      - name: plan
        data_type: varchar
        description: '{{ doc("plan") }}'
      - name: metric
        data_type: varchar
        description: A metric of dim_metric, or mau for monthly active users.
        constraints: [type: not_null]
      - name: used
        data_type: bigint
        description: The amount used in the period so far.
        constraints: [type: not_null]
      - name: plan_limit
        data_type: bigint
        description: The amount that the plan includes. NULL if unlimited.
      - name: used_percent
        data_type: decimal(28, 12)
        description: The share of the limit that is used, from 0 to 100 and beyond.
      - name: alert_level
        data_type: varchar
        description: >-
          One of info (from 50%), warning (80%), critical (95%) and overage (100%), or NULL.
      - name: vendor_alert_level
        data_type: varchar
        description: The level of the vendor's own alert, if it has raised one.
      - name: forecast_used
        data_type: decimal(28, 12)
        description: The vendor's projection for the whole period.
      - name: forecast_overage
        data_type: decimal(28, 12)
        description: The part of that projection beyond the limit.
      - name: forecast_cost
        data_type: decimal(28, 12)
        description: The vendor's price for that part. A forecast, and never counted as cost.
      - name: forecast_currency
        data_type: varchar
        description: The currency of forecast_cost.
      - name: forecast_cost_text
        data_type: varchar
        description: The same as the vendor wrote it, also where it could not be read.
      - name: observed_at
        data_type: timestamp
        description: '{{ doc("observed_at") }}'
        constraints: [type: not_null]
      - name: is_latest
        data_type: boolean
        description: True for the account's newest snapshot.
        constraints: [type: not_null]
      - name: vendor_used_percent
        data_type: decimal(28, 12)
        description: The share of the limit that is used, as the vendor rounds it.
      - name: vendor_alert_threshold
        data_type: decimal(28, 12)
        description: The percentage from which the vendor's own alert is raised.
      - name: vendor_alert_percent
        data_type: decimal(28, 12)
        description: The percentage of use that this alert reports.
      - name: vendor_alert_message
        data_type: varchar
        description: This alert in the vendor's words.
      - name: forecast_limit
        data_type: bigint
        description: The limit against which the vendor's forecast is made.
      - name: days_remaining
        data_type: bigint
        description: The days of the period that the forecast takes as still to come.
      - name: based_on_days
        data_type: bigint
        description: The days of use from which it is projected.
