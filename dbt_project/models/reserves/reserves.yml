models:
  - name: valuation_dates
    description: The anniversaries and due dates around each day of valuation, for each issue date and frequency.
  - name: valuation_points
    description: Each policy at the period's two ends and at each movement, placed within its policy year.
  - name: valuation_factors
    description: Each of those joined to its plan's factors and its fund's prices.
  - name: valuations
    description: The reserves of each, or the reason it cannot be valued.
  - name: closing_valuations
    description: Each policy in force, valued or not, as the movement report counts it.
  - name: period_valuations
    description: Each policy at the opening date, and on either side of each of its movements.
  - name: policy_drifts
    description: How each policy grew between its movements, and what its currency's change added.
  - name: extracted_in_force
    description: The covers in force in the opening extract and in the last one.
  - name: recomputed_openings
    description: What today's files say of each policy at the opening date, in the reporting currency.
  - name: undone_exits
    description: Policies known to have left by the opening date, until an earlier death was reported.
  - name: overruled_openings
    description: Policies whose opening does not come from the history, because of an extract or such an exit.
  - name: extract_openings
    description: Each cover of the opening extract, with reserves in proportion to its sum.
  - name: recorded_openings
    description: Each policy as the previous close, or else the opening extract, recorded it.
  - name: restatements
    description: What today's files add to what was known at the opening date.
  - name: policies
    data_tests:
      - grain:
          name: policies_grain
          arguments: {columns: [policy_id]}
