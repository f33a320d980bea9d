name: usagemart
config-version: 2
profile: usagemart

flags:
  send_anonymous_usage_stats: false

# Every model in the schema `main` is published, and that is where a new model goes by default.
models:
  usagemart:
    +materialized: table
    staging:
      +schema: staging
      +materialized: view
    intermediate:
      +schema: intermediate
      +materialized: view

seeds:
  +schema: seeds
