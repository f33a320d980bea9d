data_tests:
  - name: cost_is_whole_and_converted
    description: fct_cost must hold every amount of int_cost, and each needs an exchange rate.
  - name: answers_add_up
    description: Spend by team and by month, and the FOCUS export, must each add up to fct_cost.
  - name: staffify_ties_out
    description: Each day's facts must add up to Staffify's own totals.
  - name: yappr_ties_out
    description: Each day's facts must add up to Yappr's own totals.
  - name: zyphr_ties_out
    description: Each day's facts must add up to Zyphr's own totals.
  - name: firebender_ties_out
    description: Each day's facts must add up to Firebender's own rows.
