models:
  - name: int_bill_alerts
    description: >-
      Alerts of bills that have stopped arriving. One row a vendor and account, and one for all that
      stopped over a year ago.

  - name: int_bill_gap_alerts
    description: >-
      Alerts of an export that has stopped beside others, and of months missing between two bills.
      One row a vendor, account and subject (export or months).

  - name: int_credit_alerts
    description: >-
      Alerts of a low balance, a paused account and expiring credit. A balance that several keys see
      raises each once. One row an alert type, vendor and account.

  - name: int_data_alerts
    description: >-
      Alerts that figures may be missing or out of date. One row an alert: a stale account, an
      unread bill, a currency with a stale rate, or an account's product with unpriced use.

  - name: int_fee_alerts
    description: >-
      Alerts of entered fees that a bill seems to charge too. One row a vendor, account and product
      of inputs/subscriptions.csv.

  - name: int_invoice_alerts
    description: >-
      Alerts of invoices that differ from what was computed. One row a vendor, account and invoice
      period that differs.

  - name: int_spend_alerts
    description: >-
      Alerts of plan limits, projected overage, budgets and spikes. One row an alert type, vendor,
      account and subject, which names the metric, budget or day.

  - name: int_spike_drivers
    description: >-
      The people, agents, models and products that a recent spike is mostly made of, as text for its
      alert. One row a day, vendor and account with a spike that has such a driver.

  - name: int_vendor_alerts
    description: >-
      The alerts that only one vendor has, for the accounts that have a key. One row an alert of a
      vendor's `stg_<vendor>__alerts`: its type, vendor, account and subject.
