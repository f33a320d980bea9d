models:
  - name: fct_model_requests
    description: >-
      Firebender's model requests. One row a request_id. Its money is already in fct_cost.
    config:
      contract: { enforced: true }
      meta: { rebuild_by: usage_date }
    data_tests:
      - daily_grain:
          name: fct_model_requests_grain
          config: { meta: { rebuild_by: usage_date } }
          arguments:
            by: [request_id]
    columns:
      - name: request_id
        data_type: varchar
        description: The vendor's id of the request.
      - name: requested_at
        data_type: timestamp
        description: The UTC time of the request.
      - name: usage_date
        data_type: date
        description: '{{ doc("usage_date") }}'
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
      - name: account
        data_type: varchar
        description: '{{ doc("account") }}'
      - name: user_email
        data_type: varchar
        description: '{{ doc("user_email") }}'
      - name: model
        data_type: varchar
        description: '{{ doc("model") }}'
      - name: mode
        data_type: varchar
        description: The agent's mode, such as write or plan. NULL if not given.
      - name: spend_type
        data_type: varchar
        description: >-
          Who pays, in the vendor's words: included, on-demand or byok.
      - name: product
        data_type: varchar
        description: '{{ doc("product") }}'
      - name: input_tokens
        data_type: bigint
        description: Input tokens, without those read from or written to a cache.
      - name: cache_read_tokens
        data_type: bigint
        description: Input tokens read from a cache.
      - name: cache_write_tokens
        data_type: bigint
        description: Input tokens written to a cache.
      - name: output_tokens
        data_type: bigint
        description: Output tokens.
      - name: total_tokens
        data_type: bigint
        description: The sum of the four kinds of token.
      - name: currency
        data_type: varchar
        description: '{{ doc("currency") }}'
      - name: cost
        data_type: decimal(28, 12)
        description: '{{ doc("cost") }}'
      - name: metered_value
        data_type: decimal(28, 12)
        description: '{{ doc("metered_value") }}'
