sources:
  - name: inputs
    description: The files in inputs/, checked and typed, as of the last load or transform.
    schema: inputs
    tables:
      - name: subscriptions
        description: Fees and minimum commitments. Of one product, only one-time fees overlap.
      - name: overage_prices
        description: Prices of use beyond a plan. A NULL account stands for all.
      - name: teams
        description: Which e-mail address, agent or project belongs to which team, and when. An agent or project is an id or a name.
      - name: budgets
        description: One row a month and scope.
      - name: invoices
        description: One row an invoice or credit note. A NULL account stands for all of a vendor's.
      - name: allocations
        description: One row a part of a rule. The rows of one vendor, account and product are a rule.
      - name: ended
        description: The last day of a vendor that bills tell of. A NULL account stands for all.
      - name: people
        description: The other names of a person. A NULL vendor stands for all.
