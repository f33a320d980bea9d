models:
  - name: int_change_lines
    description: >-
      Each line of cost beside the same line a month before, with the totals of its product. One row
      a month, vendor, account, product, charge category, currency, pricing unit, model, agent and
      user with cost in that month or the one before.

  - name: int_compared_cost
    description: >-
      The cost of each vendor's complete months, without teams, and with the account's tokens to
      measure use that has no quantity. One row a month, vendor, account, product, charge category,
      user, agent, model, currency and pricing unit.

  - name: int_compared_months
    description: >-
      The months in which a vendor's change from the month before is known. One row a month and
      vendor.

  - name: int_spend_changes
    description: >-
      Each line's change from the month before, cut into causes that add up to it. One row a line of
      int_change_lines and cause: three a line, zeros included. It drops charge category, currency
      and pricing unit without summing, so it has no key.
