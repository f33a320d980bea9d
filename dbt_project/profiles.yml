usagemart:
  target: warehouse
  outputs:
    # The private working file. `usagemart transform` publishes from it.
    warehouse: &warehouse
      type: duckdb
      path: >-
        {%- set folder = env_var('USAGEMART__DATA_DIR', '') | trim or 'data' -%}
        {%- set is_whole = folder[0] in '/~' or folder[1:3] in (':/', ':\\') -%}
        {%- set from_here = folder if is_whole else '../' ~ folder -%}
        {%- set file = env_var('USAGEMART_WORKING_FILE', from_here ~ '/state/warehouse.duckdb') -%}
        {#- dbt names the database for what precedes a # or ?. DuckDB drops this detour. -#}
        {%- if '#' in file or '?' in file -%}
          {{- '/warehouse#/..' if file[0] == '/' else 'warehouse#/../' -}}
        {%- endif -%}
        {{ file }}
      threads: 1
      config_options:
        memory_limit: "{{ env_var('USAGEMART__MEMORY_LIMIT_MB', '600') }}MB"
      # For current_date and every cast of a zoned time, on any machine. A run follows it too.
      settings:
        TimeZone: UTC
    # The copy that `usagemart sandbox` makes, for working beside cron: dbt build --target dev
    dev:
      <<: *warehouse
      path: ../sandbox/warehouse.duckdb
    # The demo's working file, for trying models without keys: dbt build --target demo
    demo:
      <<: *warehouse
      path: ../demo/state/warehouse.duckdb
    # No file, for generating the reference while a load runs.
    memory:
      type: duckdb
      path: ":memory:"
