models:
  - name: int_allocated_cost
    description: >-
      All spend, past and to come, with shared cost split among the teams. One row a day, vendor,
      account, product, team and method; what is still to come, and use at an unknown price, have
      rows of their own.

  - name: int_current_chargeback
    description: >-
      What each team owes by today's facts, in whole cents that add up to the month's rounded total.
      One row a month, team and vendor.

  - name: int_restatements
    description: >-
      Each month's current chargeback against what its own close booked and later closes carried.
      One row a month, team and vendor, whether the month is open or closed.

  - name: int_shared_cost
    description: >-
      Spend that has no team of its own, cut into the parts that inputs/allocations.csv names. One
      row a part of a day's spend, past or to come, on a vendor's account and product: a part for
      each line of the rule, and one for the rest. Two parts can have the same method and team.

  - name: int_team_cost
    description: >-
      Spend, past and to come, with the team that it has of its own. One row for each of
      int_daily_cost and fct_forecast. It drops some of their dimensions without summing, so it has
      no key.

  - name: int_team_weights
    description: >-
      The weight of each team under each method of allocation. One row a month, method, vendor,
      account and team. A NULL vendor stands for all vendors, and only the method `seats` has an
      account.
