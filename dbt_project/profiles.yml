usagemart:
  target: warehouse
  outputs:
    # The private working file. `usagemart transform` publishes from it.
    warehouse: &warehouse
      type: duckdb
      path: >-
        {%- set folder = env_var('USAGEMART__DATA_DIR', '') or 'data' -%}
        {%- set from_here = folder if folder[0] in '/~' or ':' in folder else '../' ~ folder -%}
        {{ env_var('USAGEMART_WORKING_FILE', from_here ~ '/state/warehouse.duckdb') }}
      threads: 1
      config_options:
        memory_limit: "{{ env_var('USAGEMART__MEMORY_LIMIT_MB', '600') }}MB"
    # The demo's working file, for trying models without keys: dbt build --target demo
    demo:
      <<: *warehouse
      path: ../demo/state/warehouse.duckdb
    # No file, for generating the reference while a load runs.
    memory:
      type: duckdb
      path: ":memory:"
