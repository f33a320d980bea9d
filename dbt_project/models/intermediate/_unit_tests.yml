unit_tests:
  - name: cross_rates_are_rounded_to_twelve_places
    model: int_exchange_rates
    given:
      - input: ref('stg_ecb__rates')
        rows:
          - { rate_date: 2026-03-06, currency: EUR, units_per_euro: 1 }
          - { rate_date: 2026-03-06, currency: USD, units_per_euro: "1.5" }
          - { rate_date: 2026-03-06, currency: IDR, units_per_euro: "19933" }
      - input: source('usagemart', 'settings')
        rows:
          - { reporting_currency: IDR }
    expect:
      rows:
        - { currency: IDR, fx_rate: 1 }
        - { currency: EUR, fx_rate: 19933 }
        - { currency: USD, fx_rate: "13288.666666666667" }

  - name: periods_run_from_the_first_day_and_a_part_costs_its_share
    model: int_subscription_days
    overrides:
      macros: { today: "date '2026-03-15'" }
    given:
      - input: source('inputs', 'subscriptions')
        format: csv
        rows: |
          vendor,fee_type,fee,seats,period,first_day,last_day
          seats,per_seat,14,4,monthly,2026-01-31,2026-02-01
          thirds,flat,100,,monthly,2025-11-01,2025-11-03
          leap,flat,732,,yearly,2023-03-01,2023-03-01
          future,flat,1,,monthly,2026-04-01,
    expect:
      rows:
        - { vendor: seats, usage_date: 2026-01-31, fee: 2 }
        - { vendor: seats, usage_date: 2026-02-01, fee: 2 }
        - { vendor: thirds, usage_date: 2025-11-01, fee: "3.333333333333" }
        - { vendor: thirds, usage_date: 2025-11-02, fee: "3.333333333334" }
        - { vendor: thirds, usage_date: 2025-11-03, fee: "3.333333333333" }
        - { vendor: leap, usage_date: 2023-03-01, fee: 2 }

  - name: a_minimum_adds_only_what_is_known_to_be_unused
    model: int_subscription_cost
    overrides:
      macros: { today: "date '2026-03-02'" }
    given:
      - input: ref('int_subscription_days')
        format: sql
        rows: |
          select 'v' as vendor, account, 'minimum' as fee_type, 'unused' as product, 10 as fee,
            'EUR' as currency, date '2026-03-01' as period_start, n as day_number,
            period_start + n - 1 as usage_date
          from unnest(['under', 'over', 'gap', 'dollars']) as a (account),
            unnest([1, 2, 3]) as d (n)
      - input: ref('int_reported_cost')
        format: csv
        rows: |
          usage_date,vendor,account,charge_category,currency,cost
          2026-03-01,v,under,usage,EUR,13
          2026-03-02,v,under,subscription,EUR,99
          2026-03-01,v,over,usage,EUR,21
          2026-03-02,v,gap,usage,EUR,1
          2026-03-01,v,dollars,usage,USD,1
      - input: source('usagemart', 'loaded_days')
        format: csv
        rows: |
          day,vendor,account
          2026-03-01,v,under
          2026-03-02,v,under
          2026-03-02,v,gap
          2026-03-01,v,dollars
          2026-03-02,v,dollars
      - input: source('usagemart', 'account_status')
        rows: []
    expect:
      rows:
        - { account: under, usage_date: 2026-03-01, cost: "3.5" }
        - { account: under, usage_date: 2026-03-02, cost: "3.5" }
        - { account: over, usage_date: 2026-03-01, cost: 0 }
        - { account: over, usage_date: 2026-03-02, cost: 0 }
        - { account: gap, usage_date: 2026-03-01, cost: null }
        - { account: gap, usage_date: 2026-03-02, cost: null }
        - { account: dollars, usage_date: 2026-03-01, cost: null }
        - { account: dollars, usage_date: 2026-03-02, cost: null }

  - name: overage_starts_at_the_limit_and_is_never_free
    model: int_overage_cost
    given:
      - input: ref('stg_zyphr__plan_usage')
        format: csv
        rows: |
          vendor,account,metric,period_start,period_end,observed_at,used,plan_limit,forecast_overage
          zyphr,a,emails,2026-02-02,2026-03-01,2026-02-28 12:00:00,0,1000,9999
          zyphr,a,emails,2026-03-02,2026-04-01,2026-03-04 12:00:00,2100,1000,9999
          zyphr,a,mau,2026-03-02,2026-04-01,2026-03-04 12:00:00,130,100,
          zyphr,a,push,2026-03-02,2026-04-01,2026-03-04 12:00:00,5000,,
      - input: ref('stg_zyphr__volume')
        format: csv
        rows: |
          usage_date,vendor,account,metric,quantity
          2026-03-01,zyphr,a,emails,1010
          2026-03-02,zyphr,a,emails,700
          2026-03-03,zyphr,a,emails,700
          2026-03-04,zyphr,a,emails,700
          2026-03-04,zyphr,a,push,5000
      - input: source('inputs', 'overage_prices')
        rows:
          - { vendor: zyphr, metric: emails, price: "1.5", per: 1000, currency: USD }
    expect:
      rows:
        - { usage_date: 2026-03-01, product: overage_emails, cost: "0.015" }
        - { usage_date: 2026-03-03, product: overage_emails, cost: "0.6" }
        - { usage_date: 2026-03-04, product: overage_emails, cost: "1.05" }
        - { usage_date: 2026-03-04, product: overage_mau, cost: null }

  - name: the_forecast_repeats_each_weekday_and_adds_rent_and_fees
    model: int_forecast
    overrides:
      macros: { today: "date '2026-03-26'" }
    given:
      - input: ref('int_daily_cost')
        format: sql
        rows: |
          select date '2026-02-01' + n::integer as usage_date, 'v' as vendor, 'a' as account,
            null::varchar as team, 'reported' as basis, 'usage' as charge_category,
            case when n = 53 then 30 when isodow(usage_date) > 5 then 10 else 100 end as spend
          from range(54) as t (n)
          union all select date '2026-02-28', 'v', 'a', 'Rent', 'reported', 'subscription', 5
      - input: ref('int_exchange_rates')
        rows:
          - { rate_date: 2026-03-25, currency: EUR, fx_rate: "1.1" }
      - input: ref('dim_account')
        format: csv
        rows: |
          vendor,account,is_configured,data_from,data_through
          v,a,true,2026-02-01,2026-03-26
      - input: ref('dim_date')
        format: sql
        rows: |
          select date '2026-02-01' + n::integer as date_day, isodow(date_day) as day_of_week
          from range(59) as t (n)
      - input: ref('int_subscription_days')
        rows:
          - { usage_date: 2026-03-26, vendor: w, fee_type: flat, currency: EUR, fee: 10 }
          - { usage_date: 2026-03-27, vendor: w, fee_type: flat, currency: EUR, fee: 10 }
      - input: ref('fct_plan_usage')
        rows: []
      - input: source('inputs', 'overage_prices')
        rows: []
    expect:
      rows:
        # The rest of Thursday, then Friday, a weekend, Monday and Tuesday.
        - { vendor: v, team: null, spend: 390 }
        - { vendor: v, team: Rent, spend: 5 }
        - { vendor: w, team: null, spend: 11 }
