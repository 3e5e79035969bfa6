models:
  - name: valuation_points
    description: Each policy at the period's two ends and at each movement, placed within its policy year.
  - name: valuation_factors
    description: Each of those joined to its plan's factors and its fund's prices.
  - name: valuations
    description: The reserves of each, or the reason it cannot be valued.
  - name: extracted_in_force
    description: The covers in force in the opening extract and in the last one.
  - name: restatements
    description: How the opening extract differs from what the history now says of that day.
  - name: policies
    data_tests:
      - grain:
          name: policies_grain
          arguments: {columns: [policy_id]}
