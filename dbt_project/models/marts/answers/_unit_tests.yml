unit_tests:
  - name: spikes_are_found_and_weekends_and_growth_are_not
    model: rpt_spend_spikes
    overrides:
      vars: { spike_ratio: 1.75, spike_least_excess: 10 }
    given:
      - input: ref('int_day_to_day_use')
        format: sql
        rows: |
          with days as (
            select n, date '2026-01-05' + n::integer as usage_date, 'v' as vendor,
              'cost' as subject, 'USD' as unit,
              if(isodow(usage_date) > 5, 20, 100) * (0.9 + n * 7 % 11 * 0.02) as usual
            from range(120) as t (n)
          )
          select *, 'steady' as account, usual as amount from days
          union all select *, 'growing', usual * 1.03 ** n from days
          union all select *, 'weekdays only', if(isodow(usage_date) > 5, 0, usual) from days
          -- Two Wednesdays in a row, and a Sunday that is as busy as a working day.
          union all select *, 'spiky', if(n in (58, 65), 300, if(n = 90, 110, usual)) from days
      - input: ref('fct_coverage')
        format: sql
        rows: |
          select date '2026-01-05' + n::integer as usage_date, 'v' as vendor, account,
            'cost' as subject, 'complete' as state
          from range(120) as t (n),
            unnest(['steady', 'growing', 'weekdays only', 'spiky']) as a (account)
      - input: ref('int_daily_rates')
        format: sql
        rows: |
          select date '2026-01-05' + n::integer as usage_date, 'USD' as currency, 1 as fx_rate
          from range(120) as t (n)
      - input: ref('dim_build')
        rows:
          - { reporting_currency: USD }
    expect:
      rows:
        - { account: spiky, usage_date: 2026-03-04 }
        - { account: spiky, usage_date: 2026-03-11 }
        - { account: spiky, usage_date: 2026-04-05 }
