unit_tests:
  - name: input_tokens_leave_out_the_cache_and_strangers_have_no_address
    model: stg_openai__volume
    given:
      - input: source('openai', 'completions')
        format: csv
        rows: |
          account,user_id,input_tokens,input_cached_tokens,input_cache_write_tokens
          a,u1,1000,600,150
          a,unlisted,70,,
          a,robot,5,,
      - input: ref('stg_openai__users')
        rows:
          - { account: a, user_id: u1, user_email: ann@example.com }
      - input: source('openai', 'web_search_calls')
        rows:
          - { account: a, num_requests: 3, num_model_requests: 2 }
      - { input: "source('openai', 'embeddings')", rows: [] }
      - { input: "source('openai', 'moderations')", rows: [] }
      - { input: "source('openai', 'images')", rows: [] }
      - { input: "source('openai', 'audio_speeches')", rows: [] }
      - { input: "source('openai', 'audio_transcriptions')", rows: [] }
      - { input: "source('openai', 'file_search_calls')", rows: [] }
      - { input: "source('openai', 'code_interpreter_sessions')", rows: [] }
      - { input: "source('openai', 'vector_stores')", rows: [] }
    expect:
      rows:
        - { user_email: ann@example.com, metric: input_tokens, quantity: 250 }
        - { user_email: ann@example.com, metric: cache_read_tokens, quantity: 600 }
        - { user_email: ann@example.com, metric: cache_write_tokens, quantity: 150 }
        - { user_email: null, metric: input_tokens, quantity: 75 }
        - { user_email: null, metric: web_searches, quantity: 3 }

  - name: service_accounts_have_no_address
    model: stg_openai__users
    given:
      - input: ref('int_aliases')
        rows:
          - { vendor: openai, alias: left, email: bob@example.com }
          - { vendor: openai, alias: script }
      - input: ref('stg_openai__user_ids')
        format: sql
        rows: |
          select 'a' as account,
            unnest(['u1', 'robot', 'job', 'svc_acct_1', 'left', 'gone', 'script']) as user_id
      - input: source('openai', 'service_accounts')
        rows:
          - { account: a, id: job }
      - input: source('openai', 'users')
        rows:
          - { account: a, id: u1, email: Ann@Example.com }
          - { account: a, id: robot, email: robot@example.com, is_service_account: true }
    expect:
      rows:
        - { user_id: u1, user_email: ann@example.com }
        - { user_id: left, user_email: bob@example.com }
        - { user_id: gone, user_email: "openai:gone" }
        - { user_id: script, user_email: null }
