models:
  - name: fct_cost
    description: >-
      What was spent. One row a day, vendor, account, project, product, charge category, agent,
      model, user, tagged team, basis and currency; use at an unknown price has a row of its own. A
      sum over any filter is right: there are no total rows, and a NULL dimension holds what a
      breakdown leaves over.
    config:
      contract: { enforced: true }
      meta: { rebuild_by: usage_date }
    data_tests:
      - daily_grain:
          name: fct_cost_grain
          config: { meta: { rebuild_by: usage_date } }
          arguments:
            by: [vendor, account, project, product, charge_category, agent_id, model, user_email,
              tagged_team, basis, currency, pricing_unit, cost is null]
    columns:
      - name: usage_date
        data_type: date
        description: '{{ doc("usage_date") }}'
        constraints: [type: not_null]
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: account
        data_type: varchar
        description: '{{ doc("account") }}'
        constraints: [type: not_null]
      - name: project
        data_type: varchar
        description: '{{ doc("project") }}'
      - name: product
        data_type: varchar
        description: '{{ doc("product") }}'
      - name: charge_category
        data_type: varchar
        description: >-
          One of usage, subscription, refund and adjustment, or in a bill also purchase, credit and
          tax. Buying credit is not cost.
        constraints: [type: not_null]
      - name: agent_id
        data_type: varchar
        description: '{{ doc("agent_id") }}'
      - name: model
        data_type: varchar
        description: '{{ doc("model") }}'
      - name: user_email
        data_type: varchar
        description: '{{ doc("user_email") }}'
      - name: basis
        data_type: varchar
        description: >-
          Who says so: reported (the vendor), configured (a fee you entered) or estimated (volume
          times a price you entered).
        constraints: [type: not_null]
      - name: currency
        data_type: varchar
        description: '{{ doc("currency") }}'
      - name: cost
        data_type: decimal(28, 12)
        description: '{{ doc("cost") }}'
      - name: metered_value
        data_type: decimal(28, 12)
        description: '{{ doc("metered_value") }}'
      - name: reporting_currency
        data_type: varchar
        description: '{{ doc("reporting_currency") }}'
        constraints: [type: not_null]
      - name: reporting_cost
        data_type: decimal(28, 12)
        description: The cost times fx_rate, in reporting_currency. Sum this across vendors.
      - name: fx_rate
        data_type: decimal(28, 12)
        description: >-
          Units of reporting_currency for one of currency, by the ECB's rates of that day or the
          latest before it.
      - name: fx_rate_date
        data_type: date
        description: The day of that rate. NULL if nothing was converted.
      - name: team
        data_type: varchar
        description: '{{ doc("team") }}'
      - name: pricing_quantity
        data_type: decimal(28, 12)
        description: >-
          The use that this cost is for, where that is known. Add up one pricing_unit at a time;
          fct_volume has all use.
      - name: pricing_unit
        data_type: varchar
        description: The unit of pricing_quantity, such as Minutes or Tokens.
      - name: tagged_team
        data_type: varchar
        description: The team that a bill's own tag or column names. Use team, which includes it.
