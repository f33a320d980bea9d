models:
  - name: fct_user_activity
    description: >-
      What each member of staff did. One row a day, vendor, account and user. A counter is NULL
      where the vendor sent none.
    config:
      contract: { enforced: true }
      meta: { rebuild_by: usage_date }
    data_tests:
      - grain:
          name: fct_user_activity_grain
          config: { meta: { rebuild_by: usage_date } }
          arguments:
            by: [usage_date, vendor, account, user_email]
    columns:
      - name: usage_date
        data_type: date
        description: '{{ doc("usage_date") }}'
        constraints: [type: not_null]
      - name: vendor
        data_type: varchar
        description: '{{ doc("vendor") }}'
        constraints: [type: not_null]
      - name: account
        data_type: varchar
        description: '{{ doc("account") }}'
        constraints: [type: not_null]
      - name: user_email
        data_type: varchar
        description: '{{ doc("user_email") }}'
        constraints: [type: not_null]
      - name: is_active
        data_type: boolean
        description: >-
          True if the IDE was opened, any counter is above 0, or a model request was made.
        constraints: [type: not_null]
      - name: is_engaged
        data_type: boolean
        description: True for a prompt, an edit, an accept, a reject, a commit or model use.
        constraints: [type: not_null]
      - name: is_ide_opened
        data_type: boolean
        description: True if the IDE was opened.
      - name: model_requests
        data_type: bigint
        description: Requests to a model.
      - name: agent_prompts
        data_type: bigint
        description: Prompts sent to a coding agent.
      - name: agent_accepts
        data_type: bigint
        description: Files or hunks accepted from a coding agent.
      - name: agent_full_accepts
        data_type: bigint
        description: Suggestions of a coding agent accepted whole.
      - name: agent_accepted_lines_added
        data_type: bigint
        description: Lines added by accepted agent suggestions.
      - name: agent_accepted_lines_removed
        data_type: bigint
        description: Lines removed by accepted agent suggestions.
      - name: inline_edits
        data_type: bigint
        description: Inline edits asked for.
      - name: inline_edit_accepts
        data_type: bigint
        description: Inline edits accepted.
      - name: inline_accepted_lines_added
        data_type: bigint
        description: Lines added by accepted inline edits.
      - name: inline_accepted_lines_removed
        data_type: bigint
        description: Lines removed by accepted inline edits.
      - name: autocomplete_accepts
        data_type: bigint
        description: Completions accepted.
      - name: autocomplete_shown
        data_type: bigint
        description: Completions shown.
      - name: autocomplete_accepted_characters_added
        data_type: bigint
        description: Characters added by completions.
      - name: autocomplete_accepted_characters_removed
        data_type: bigint
        description: Characters removed by completions.
      - name: coding_sessions
        data_type: bigint
        description: Sessions with a coding agent.
      - name: lines_added
        data_type: bigint
        description: Lines of code that a coding agent added.
      - name: lines_removed
        data_type: bigint
        description: Lines of code that a coding agent removed.
      - name: commits
        data_type: bigint
        description: Commits that a coding agent made.
      - name: pull_requests
        data_type: bigint
        description: Pull requests that a coding agent opened.
      - name: tool_accepts
        data_type: bigint
        description: Edits by the tools of a coding agent that were accepted.
      - name: tool_rejects
        data_type: bigint
        description: Edits by the tools of a coding agent that were rejected.
