data_tests:
  - name: cost_is_whole_and_converted
    config: { meta: { rebuild_by: usage_date } }
    description: fct_cost must hold every amount of int_cost, and each needs an exchange rate.
  - name: answers_add_up
    config: { meta: { rebuild_by: month_start } }
    description: Spend by team and by month, and the FOCUS export, must each add up to fct_cost.
  - name: month_end_adds_up
    description: Allocated cost and the chargeback must add up to fct_cost, and causes to a change.
  - name: bills_count_once
    description: Two deliveries must not both count for one project or person and time.
  - name: bills_tie_out
    config: { meta: { rebuild_by: usage_date } }
    description: On a day that a bill counts for, no other source may add to its cost.
  - name: spread_rows_add_up
    description: The days of the rows that last longer than a month must add up to their share.
  - name: staffify_ties_out
    config: { meta: { rebuild_by: usage_date } }
    description: Each day's facts must add up to Staffify's own totals.
  - name: yappr_ties_out
    description: Each day's facts must add up to Yappr's own totals.
  - name: zyphr_ties_out
    config: { meta: { rebuild_by: usage_date } }
    description: Each day's facts must add up to Zyphr's own totals.
  - name: firebender_ties_out
    config: { meta: { rebuild_by: usage_date } }
    description: Each day's facts must add up to Firebender's own rows.
  - name: openai_ties_out
    config: { meta: { rebuild_by: usage_date } }
    description: Each day's facts must add up to OpenAI's own rows.
  - name: anthropic_ties_out
    config: { meta: { rebuild_by: usage_date } }
    description: Each day's facts must add up to Anthropic's own rows.
  - name: cursor_ties_out
    config: { meta: { rebuild_by: usage_date } }
    description: Each day's facts must add up to Cursor's own rows.
  - name: cursor_matches_its_spend
    description: >-
      Cursor's on-demand spend for this billing cycle differs from the cost of its events.
      fct_alerts has both amounts. Reload the cycle with --since, and compare with its dashboard.
  - name: github_ties_out
    config: { meta: { rebuild_by: usage_date } }
    description: Each day's cost must add up to GitHub's own rows, each organization's once.
  - name: twilio_ties_out
    config: { meta: { rebuild_by: usage_date } }
    description: Each day's cost must equal Twilio's totalprice, and its volumes Twilio's counts.
  - name: twilio_accounts_are_apart
    description: >-
      Twilio did not say whose subaccount an account is. If its parent is loaded too, its use
      counts twice. Give it its auth token in place of an API key, or load only the parent.
