"""The tables that this release publishes. If one of them cannot be built, nothing is published."""

# Listed, because in a checkout the release's project is also the one that its owner adds to.
SHIPPED_MARTS = {
    *("dim_account", "dim_agent", "dim_build", "dim_close", "dim_date", "dim_metric"),
    *("dim_project", "dim_user", "dim_vendor", "fct_active_users", "fct_agent_calls"),
    *("fct_alerts", "fct_allocated_cost", "fct_application_users", "fct_balances"),
    *("fct_billed_cost", "fct_call_cost_components", "fct_call_durations", "fct_call_outcomes"),
    *("fct_charge_counts", "fct_cost", "fct_coverage", "fct_credit_purchases", "fct_forecast"),
    *("fct_free_tier_usage", "fct_linked_accounts", "fct_load_runs", "fct_model_requests"),
    *("fct_plan_usage", "fct_user_activity", "fct_volume", "rpt_budgets", "rpt_budgets_to_date"),
    *("rpt_chargeback", "rpt_coding_activity", "rpt_cost_gaps", "rpt_credit_runway", "rpt_focus"),
    *("rpt_invoices", "rpt_monthly_spend", "rpt_people", "rpt_renewals", "rpt_restatements"),
    *("rpt_seat_holders", "rpt_seats", "rpt_spend_by_agent", "rpt_spend_by_model"),
    *("rpt_spend_by_team", "rpt_spend_by_user", "rpt_spend_changes", "rpt_spend_spikes"),
    *("rpt_stale_tables", "rpt_unit_costs", "fct_bill_files"),
}


def is_shipped_mart(unique_id: str) -> bool:
    """Go by the name in dbt's id, which stays if its owner gives the table another."""
    return unique_id.startswith("model.") and unique_id.split(".")[2] in SHIPPED_MARTS
