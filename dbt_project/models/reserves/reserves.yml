models:
  - name: in_force
    description: Each policy in force at the valuation date, placed within its policy year.
  - name: valuations
    description: Each policy in force joined to its plan's factors, or the reason it cannot be.
  - name: policies
    data_tests:
      - grain:
          name: policies_grain
          arguments: {columns: [policy_id]}
