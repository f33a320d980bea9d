exposures:
  - name: report
    type: dashboard
    description: The page that `usagemart report` writes. It needs these tables and their columns.
    owner: { name: usagemart }
    depends_on:
      - ref('dim_account')
      - ref('dim_build')
      - ref('dim_close')
      - ref('dim_project')
      - ref('dim_vendor')
      - ref('fct_active_users')
      - ref('fct_alerts')
      - ref('fct_cost')
      - ref('fct_coverage')
      - ref('fct_plan_usage')
      - ref('fct_volume')
      - ref('rpt_budgets')
      - ref('rpt_budgets_to_date')
      - ref('rpt_chargeback')
      - ref('rpt_credit_runway')
      - ref('rpt_invoices')
      - ref('rpt_monthly_spend')
      - ref('rpt_people')
      - ref('rpt_renewals')
      - ref('rpt_restatements')
      - ref('rpt_spend_by_agent')
      - ref('rpt_spend_by_model')
      - ref('rpt_spend_by_team')
      - ref('rpt_spend_by_user')
      - ref('rpt_spend_changes')

  - name: focus_export
    type: application
    description: The file that `usagemart export focus` writes.
    owner: { name: usagemart }
    depends_on:
      - ref('rpt_focus')
