models:
  - name: int_billed_apart
    description: >-
      What has been billed on days of its own, apart from use. One row for each of
      fct_credit_purchases, int_billed_minimums and, up to today, int_billed_fees.

  - name: int_billed_cost
    description: >-
      What is charged and when: use that is billed as it happens, the bills' own charges, and
      int_billed_apart. One row a billing day, vendor, account, project, product, charge category,
      agent, model, team, basis, currency and pricing unit. That is no key: unpriced use, a bill's
      late charges and each entry of int_billed_apart can stand apart.

  - name: int_billed_fees
    description: >-
      Fees as they are billed, in advance. One row a line of inputs/subscriptions.csv and billing
      period, and a second that credits the rest of the period if another line takes over within it.
      It has no key, since that credit and the new fee fall on one day.

  - name: int_billed_minimums
    description: >-
      What is left of a minimum commitment, billed on the last day of its period. One row a vendor,
      account, product, currency and finished period whose use fell short or is not known.

  - name: int_invoice_coverage
    description: >-
      int_invoice_periods, with whether all that the period is billed is known. One row a vendor,
      account and period.

  - name: int_invoice_periods
    description: >-
      Invoices added up by period, and the runs of days within a month that are billed but on no
      invoice. One row a vendor, account and period. A NULL account stands for all of the vendor's.

  - name: int_invoices
    description: >-
      Invoices with their account, period and currency worked out. A credit note takes the period of
      the invoice that it credits. One row a line of inputs/invoices.csv, or a vendor's own invoice
      where none was entered. A period can have several.
