models:
  - name: valuation_points
    description: Each policy at the period's two ends and at each movement, placed within its policy year.
  - name: valuation_factors
    description: Each of those joined to its plan's factors and its fund's prices.
  - name: valuations
    description: The reserves of each, or the reason it cannot be valued.
  - name: policies
    data_tests:
      - grain:
          name: policies_grain
          arguments: {columns: [policy_id]}
