sources:
  - name: inputs
    description: The CSV files in inputs/, checked and typed, as of the last load or transform.
    schema: inputs
    tables:
      - name: subscriptions
        description: Fees and minimum commitments. Rows of one product never overlap.
      - name: overage_prices
        description: Prices of use beyond a plan. A NULL account stands for all.
      - name: teams
        description: Which e-mail address, agent or project belongs to which team, and when.
      - name: budgets
        description: One row a month and scope.
      - name: invoices
        description: One row an invoice or credit note. A NULL account stands for all of a vendor's.
      - name: allocations
        description: One row a part of a rule. The rows of one vendor, account and product are a rule.
