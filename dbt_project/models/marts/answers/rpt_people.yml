models:
  - name: rpt_people
    description: People active with any vendor, each counted once. One row a month.
    config:
      contract: { enforced: true }
    data_tests:
      - grain:
          name: rpt_people_grain
          arguments:
            by: [month_start]
    columns:
      - name: month_start
        data_type: date
        description: '{{ doc("month_start") }}'
        constraints: [type: not_null]
      - name: active_people
        data_type: bigint
        description: People active with at least one vendor.
        constraints: [type: not_null]
      - name: people_with_several_vendors
        data_type: bigint
        description: Those of them who were active with more than one.
        constraints: [type: not_null]
      - name: is_complete
        data_type: boolean
        description: True if the month is over and all of its days were seen.
        constraints: [type: not_null]
      - name: is_known_so_far
        data_type: boolean
        description: True if all of its days before today were seen.
        constraints: [type: not_null]
