models:
  - name: projection_dates
    description: How far a policy of each issue date has run, now and at the previous close.
  - name: projection_cohorts
    description: A number for each set of terms that policies are projected on.
  - name: projection_points
    description: Each policy to project, placed within its month, now and at the previous close.
  - name: policy_estimates
    description: Each projected policy's amounts and best estimate, with its cohort's number in place of its terms.
