sources:
  - name: twilio
    description: Twilio's answers.
    schema: raw_twilio
    config:
      loaded_at_query: "{{ last_success('twilio') }}"
      freshness:
        error_after: { count: 36, period: hour }
    tables:
      - name: usage_records
        description: One row a day and category in use, subaccounts included. Categories nest.
      - name: accounts
        description: Each account's parent, or itself, where the credential may ask.
      - name: balance
        description: One row a run and account, where Twilio gives it. Subaccounts have none.
