sources:
  - name: openai
    description: OpenAI's answers. Usage has one row a day and, where it can, project, user and model.
    schema: raw_openai
    config:
      loaded_at_query: "{{ last_success('openai') }}"
      freshness:
        error_after: { count: 36, period: hour }
    tables:
      - name: costs
        description: >-
          One row a day, project and line item. amount_value is NULL for unpriced use. Further rows
          give the same money again in restated_value, with an amount_value of 0. `restates` says
          how: by `project_user`, by `user`, or as the day's `total`.
      - name: completions
        description: input_tokens includes the cached and cache-write tokens.
      - name: embeddings
      - name: moderations
      - name: images
      - name: audio_speeches
      - name: audio_transcriptions
      - name: web_search_calls
      - name: file_search_calls
      - name: code_interpreter_sessions
      - name: vector_stores
      - name: users
        description: Each user as last seen, those who have left included.
      - name: projects
        description: Each project as last seen.
      - name: service_accounts
        description: Each project's service accounts, as last seen.
