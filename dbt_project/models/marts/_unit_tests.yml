unit_tests:
  - name: weeks_start_on_monday
    model: int_weekly_staff
    given: &activity
      - input: ref('fct_user_activity')
        format: csv
        rows: |
          usage_date,vendor,account,user_email,is_active,is_engaged
          2026-03-08,openai,a,ann@example.com,true,true
          2026-03-09,openai,a,ann@example.com,true,false
          2026-03-09,openai,a,bob@example.com,true,false
          2026-03-09,openai,a,cat@example.com,false,false
    expect:
      rows:
        - { week_start: 2026-03-02, active_users: 1, engaged_users: 1 }
        - { week_start: 2026-03-09, active_users: 2, engaged_users: 0 }

  - name: a_person_counts_once_in_a_period
    model: int_monthly_staff
    given: *activity
    expect:
      rows:
        - { month_start: 2026-03-01, active_users: 2, engaged_users: 1 }

  - name: an_idle_day_counts_zero_and_an_unknown_one_has_no_row
    model: fct_active_users
    given:
      - input: ref('int_daily_staff')
        format: csv
        rows: |
          usage_date,vendor,account,active_users,engaged_users
          2026-03-08,openai,a,1,1
          2026-03-09,openai,a,2,0
      - input: ref('int_weekly_staff')
        format: csv
        rows: |
          week_start,vendor,account,active_users,engaged_users
          2026-03-02,openai,a,1,1
          2026-03-09,openai,a,2,0
      - input: ref('int_monthly_staff')
        format: csv
        rows: |
          month_start,vendor,account,active_users,engaged_users
          2026-03-01,openai,a,2,1
      - input: ref('fct_coverage')
        format: csv
        rows: |
          usage_date,vendor,account,subject,state
          2026-03-08,openai,a,users,complete
          2026-03-09,openai,a,users,complete
          2026-03-10,openai,a,users,complete
          2026-03-11,openai,a,cost,complete
      - input: ref('stg_zyphr__active_users')
        rows: []
    expect:
      format: csv
      rows: |
        period_type,period_start,period_end,active_users,engaged_users,is_complete
        day,2026-03-08,2026-03-08,1,1,true
        day,2026-03-09,2026-03-09,2,0,true
        day,2026-03-10,2026-03-10,0,0,true
        week,2026-03-02,2026-03-08,1,1,false
        week,2026-03-09,2026-03-15,2,0,false
        month,2026-03-01,2026-03-31,2,1,false
