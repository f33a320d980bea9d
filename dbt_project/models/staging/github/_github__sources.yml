sources:
  - name: github
    description: GitHub's answers. `enterprise` is set in the rows that were asked of one.
    schema: raw_github
    config:
      loaded_at_query: "{{ last_success('github') }}"
      freshness:
        error_after: { count: 36, period: hour }
    tables:
      - name: usage
        description: Billed use in dollars. A day can have several rows that are alike.
      - name: copilot_users
        description: One row a day and person who used Copilot.
      - name: copilot_seats
        description: One row a day that a load saw, organization and seat.
