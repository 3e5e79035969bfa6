models:
  - name: policy_events
    description: Each movement known at the valuation date, from the movements, statuses, extracts or a renewable plan.
  - name: policy_states
    description: Each event in order of the policies that have more than an exit, with the policy's status and terms just after it.
  - name: covered_states
    description: Each state in which a policy has cover, with what the policy's own row says.
  - name: policy_contracts
    description: The same, with its plan's terms, and its own where they differ.
  - name: policy_terms
    description: The same, with the ends of its term and premiums, and the sum and expiry that a conversion leaves.
  - name: policy_history
    data_tests:
      - grain:
          name: policy_history_grain
          arguments: {columns: [policy_id, sequence]}
