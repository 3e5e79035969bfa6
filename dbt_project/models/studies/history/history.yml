models:
  - name: policy_events
    description: Each movement known at the valuation date, from the movements, statuses, extracts or a renewable plan.
  - name: policy_states
    description: Each event in order of the policies that have more than an exit, with the policy's status and terms just after it.
  - name: policy_contracts
    description: Each state in which a policy has cover, with its own terms where they are not its plan's.
  - name: policy_terms
    description: The same, with the ends of its term and premiums.
  - name: policy_conversions
    description: The same, with the sum and expiry that a paid-up or extended-term state leaves.
  - name: policy_history
    data_tests:
      - grain:
          name: policy_history_grain
          arguments: {columns: [policy_id, sequence]}
