unit_tests:
  - name: each_scope_keeps_what_the_one_below_leaves_over
    model: stg_staffify__usage
    given:
      - input: source('staffify', 'usage')
        format: csv
        rows: |
          scope,project_id,agent_id,total_cost,sms_cost
          account,,,100.10,7
          project,p1,,90.05,5
          agent,p1,a1,60.01,5
          agent,p1,a2,20.02,5
    expect:
      rows:
        - { project: null, agent_id: null, voice_cost: "10.05", sms_cost: 2 }
        - { project: p1, agent_id: null, voice_cost: "10.02", sms_cost: 5 }
        - { project: p1, agent_id: a1, voice_cost: "60.01", sms_cost: 0 }
        - { project: p1, agent_id: a2, voice_cost: "20.02", sms_cost: 0 }
