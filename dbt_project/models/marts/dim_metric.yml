models:
  - name: dim_metric
    description: The metrics of fct_volume. One row a metric.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: dim_metric_grain
          arguments:
            by: [metric]
    columns:
      - name: metric
        data_type: varchar
        description: The metric's name.
        constraints: [type: not_null]
      - name: unit
        data_type: varchar
        description: The unit of its quantities.
        constraints: [type: not_null]
      - name: description
        data_type: varchar
        description: What it counts.
        constraints: [type: not_null]
