models:
  - name: int_cost
    description: >-
      All cost in its own currency: reported, worked out from the inputs, and still to come. One row
      for each of int_reported_cost, int_cost_to_come and int_worked_out_cost in the scenario
      `actual`. It has no key; int_priced_cost sums it.

  - name: int_daily_rates
    description: >-
      The rate into the reporting currency on each day: that day's, or the latest before it. One row
      a day and currency.

  - name: int_exchange_rates
    description: >-
      The rate into the reporting currency, on the days for which the ECB gives both. One row a rate
      date and currency. The reporting currency itself has a single row, older than any day.

  - name: int_minimum_cost
    description: >-
      What use leaves of a minimum commitment, spread over its period, or NULL if that is not known.
      One row a scenario, day, vendor and account with a minimum.

  - name: int_minimum_days
    description: >-
      Each day's share of a minimum commitment, beside the use that counts towards it. One row a
      scenario, day, vendor and account with a minimum.

  - name: int_overage_cost
    description: >-
      Use beyond a plan's limit at the price in inputs/overage_prices.csv, or at a NULL cost without
      one. One row a scenario, day, vendor, account and product, which names the metric.

  - name: int_overage_units
    description: >-
      The units beyond a Zyphr plan's limit, on the day that they were used. One row a scenario,
      day, vendor, account and metric with overage.

  - name: int_priced_cost
    description: >-
      Cost with its team and in the reporting currency, for fct_cost and fct_forecast alike. One row
      a day, vendor, account, project, product, charge category, agent, model, user, tagged team,
      basis, currency and pricing unit; what is still to come, and use at an unknown price, have
      rows of their own.

  - name: int_reported_cost
    description: >-
      The cost that the vendors' APIs and the bills report, in the shared columns and its own
      currency. One row for each of the vendors' `stg_<vendor>__cost` and of stg_bills__charges, but
      a row that lasts longer than a month has its days of int_spread_cost up to today. It has no
      key; int_priced_cost sums it.

  - name: int_scenario_use
    description: >-
      Each day's use so far and, in the scenario `forecast`, with the projected use added. One row a
      scenario, day, vendor, account and unit, which is a currency or a metric.

  - name: int_scenarios
    description: >-
      The two ways in which fees, minimums and overage are worked out: `actual`, up to today, and
      `forecast`, up to the month's end. One row a scenario.

  - name: int_spread_cost
    description: >-
      The rows of bills that last longer than a month, spread over their days up to this month's
      end. One row a day and such row of stg_bills__charges. It has no key.

  - name: int_subscription_days
    description: >-
      Each fee or minimum spread over the days of its period, which add up to it exactly. One row a
      day and line of inputs/subscriptions.csv. Day, vendor, account and product tell rows apart,
      except for one-time fees, which may overlap.

  - name: int_subscription_periods
    description: >-
      The billing periods of each fee or minimum, up to the one that holds this month's end. One row
      a line of inputs/subscriptions.csv and period.

  - name: int_worked_out_cost
    description: >-
      The cost that no vendor reports: fees, unused minimums and overage. One row a scenario, day,
      vendor, account, product and basis, or several where one-time fees overlap. Scenarios overlap,
      so filter on one.
