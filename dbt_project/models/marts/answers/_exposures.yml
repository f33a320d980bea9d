exposures:
  - name: report
    type: dashboard
    description: The page that `usagemart report` writes. It needs these tables and their columns.
    owner: { name: usagemart }
    depends_on:
      - ref('dim_account')
      - ref('dim_build')
      - ref('dim_vendor')
      - ref('fct_active_users')
      - ref('fct_alerts')
      - ref('fct_cost')
      - ref('fct_coverage')
      - ref('fct_plan_usage')
      - ref('fct_volume')
      - ref('rpt_budgets')
      - ref('rpt_credit_runway')
      - ref('rpt_monthly_spend')
      - ref('rpt_spend_by_agent')
      - ref('rpt_spend_by_model')
      - ref('rpt_spend_by_team')
      - ref('rpt_spend_by_user')

  - name: focus_export
    type: application
    description: The file that `usagemart export focus` writes.
    owner: { name: usagemart }
    depends_on:
      - ref('rpt_focus')
