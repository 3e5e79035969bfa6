models:
  - name: valuation_points
    description: Each policy at the period's two ends and at each movement, placed within its policy year.
  - name: valuation_factors
    description: Each of those joined to its plan's factors and its fund's prices.
  - name: valuations
    description: The reserves of each, or the reason it cannot be valued.
  - name: extracted_in_force
    description: The covers in force in the opening extract and in the last one.
  - name: recomputed_openings
    description: What today's files say of each policy at the opening date, in the reporting currency.
  - name: undone_exits
    description: Policies known to have left by the opening date, until an earlier death was reported.
  - name: openings
    description: Each policy as it was known at the opening date.
  - name: restatements
    description: What today's files add to that.
  - name: policies
    data_tests:
      - grain:
          name: policies_grain
          arguments: {columns: [policy_id]}
