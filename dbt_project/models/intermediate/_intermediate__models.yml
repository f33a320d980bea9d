models:
  - name: int_balance_owners
    description: >-
      Whose balance each account draws on: its own, its parent's, or that of another key of the same
      organization. One row a vendor and account that has a balance or is a Twilio subaccount.

  - name: int_budgets
    description: >-
      The budgets in inputs/budgets.csv, each with its scope and its amount in the reporting
      currency. One row a month and scope: overall, a vendor or a team.

  - name: int_daily_cost
    description: >-
      fct_cost without its users, as a small table for the answers to share. One row a day, vendor,
      account, project, product, charge category, agent, model, team, basis, currency and pricing
      unit; use at an unknown price has a row of its own.

  - name: int_daily_use
    description: >-
      What is projected and held against minimums and limits: reported cost, and Zyphr's volumes.
      Other vendors' volumes are in int_daily_volume. One row a day, vendor, account, subject (cost
      or volume), charge category and unit, which is a currency or a metric; what lasts longer than
      a day has a row of its own.

  - name: int_daily_volume
    description: >-
      fct_volume without its users, as a small table for the answers to share. One row a day,
      vendor, account, project, metric, agent and model.

  - name: int_day_to_day_use
    description: >-
      The part of int_daily_use that is one day's use, from which days are projected and spikes are
      found. One row a day, vendor, account, subject and unit.

  - name: int_monthly_cost
    description: >-
      fct_cost by month, without its projects and basis. One row a month, vendor, account, product,
      charge category, team, user, agent, model, currency and pricing unit.

  - name: int_monthly_spend
    description: >-
      Spend and forecast, with how far they are known. One row a month and scope: overall, a vendor
      or a team. Each scope holds all spend, so filter on one.

  - name: int_names
    description: >-
      The latest name of each agent and project, from the vendors and the bills. One row a vendor,
      account, kind (agent or project) and id, or two where both an API and a bill name a project.

  - name: int_unit_days
    description: >-
      The days on which cost can be set against volume or users, because both are complete. One row
      a day, vendor, account and subject (volume or users).

  - name: int_unit_volumes
    description: >-
      Volumes and active users on the days whose cost is complete too, which unit costs divide by.
      Zyphr's active users are those of its billing period. One row a month, vendor, account and
      metric.
