models:
  - name: rpt_invoices
    description: >-
      Invoices against what was computed, before tax. One row a vendor, account and period, with its
      invoices added up. Billed days that are on no invoice have a row for each month.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: rpt_invoices_grain
          arguments:
            by: [vendor, account, period_start, period_end]
    columns:
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: account
        data_type: varchar
        description: Your name for one login at the vendor. NULL for an invoice of several accounts.
      - name: period_start
        data_type: date
        description: '{{ doc("period_start") }}'
        constraints: [type: not_null]
      - name: period_end
        data_type: date
        description: '{{ doc("period_end") }}'
        constraints: [type: not_null]
      - name: currency
        data_type: varchar
        description: The invoices' currency.
      - name: invoiced
        data_type: decimal(28, 12)
        description: The invoices less credit notes, before tax. NULL if there is none.
      - name: computed
        data_type: decimal(28, 12)
        description: >-
          What fct_billed_cost has for the period, each day's converted at its rate. Too low if the
          period is incomplete.
      - name: difference
        data_type: decimal(28, 12)
        description: The invoiced less the computed. NULL unless both are known.
      - name: status
        data_type: varchar
        description: One of matches, differs, incomplete and no_invoice.
        constraints: [type: not_null]
      - name: tax
        data_type: decimal(28, 12)
        description: The tax that was entered.
      - name: invoices
        data_type: varchar
        description: Their numbers.
