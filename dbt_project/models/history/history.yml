models:
  - name: policy_events
    description: Each issue and movement known at the valuation date, from the ledger or the census.
  - name: policy_states
    description: Each event in order, with the policy's status and terms just after it.
  - name: policy_history
    data_tests:
      - grain:
          name: policy_history_grain
          arguments: {columns: [policy_id, sequence]}
