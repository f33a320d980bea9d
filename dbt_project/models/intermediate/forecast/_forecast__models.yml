models:
  - name: int_cost_to_come
    description: >-
      What this month will still cost, in its own currency. One row for each of
      int_projected_charges and int_projected_credit_and_tax, for each coming day of
      int_spread_cost, for each day and product with a fee, minimum or overage, and for each account
      with nothing to go by, whose cost is NULL. It has no key; int_priced_cost sums it.

  - name: int_credit_and_tax_rates
    description: >-
      The credits and taxes that follow an account's charges, as an amount and the charges of the
      same month. One row a vendor, account, project, product, charge category, user, tagged team
      and currency.

  - name: int_days_to_come
    description: >-
      The days on which use is projected: each that is not complete, past ones included, from an
      account's first loaded day on. One row a day, vendor, account and subject.

  - name: int_forecast_bills
    description: >-
      The accounts whose bills are forecast, with their rhythm and the month that this one is
      expected to be like. One row a vendor and account.

  - name: int_monthly_charges
    description: >-
      The charges on the bills that credits and tax are a share of. One row a month, vendor, account
      and currency.

  - name: int_projected_charges
    description: >-
      What vendors are still expected to charge this month, before credits and tax. One row for each
      of int_projected_cost, int_projected_rent and int_projected_months.

  - name: int_projected_cost
    description: >-
      This month's projected cost of use, shared among those who spent on the day that it is like.
      One row a day, vendor, account, project, product, agent, user, tagged team and currency.

  - name: int_projected_credit_and_tax
    description: >-
      The credits and tax that are still expected this month, dated today. One row for each of
      int_credit_and_tax_rates that has more to come.

  - name: int_projected_months
    description: >-
      The charges for a month that this month's bill does not have yet. One row a day, vendor,
      account, project, product, charge category, user, tagged team and currency.

  - name: int_projected_rent
    description: >-
      Rent that a vendor reported last month, due again on the days still to come. One row a day,
      vendor, account, project, product, user, tagged team and currency.

  - name: int_projected_use
    description: >-
      The use expected on each day to come, the typical day that it is like, and how much of it is
      still to come. One row a day, vendor, account and unit, which is a currency or a metric.

  - name: int_recent_use
    description: >-
      Use on an account's last 35 complete days, marked as far above, far below or like that of its
      weekday in the two weeks before. One row a day, vendor, account and unit.

  - name: int_spent_credits
    description: >-
      The daily credits that have run out. One row a vendor, account, currency and line of the bill.

  - name: int_typical_days
    description: >-
      The days of int_recent_use that show how an account is used now, without passing spikes and
      what came before a new level. One row a day, vendor, account and unit.
