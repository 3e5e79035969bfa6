sources:
  - name: raw
    tables:
      - name: accounts
      - name: captive_assets
      - name: claim_amounts
      - name: expense_rules
      - name: expenses
      - name: extracts
      - name: indices
      - name: investments
      - name: mortality_tables
      - name: movements
      - name: payables
      - name: periods
      - name: plans
      - name: policies
      - name: previous_basis
      - name: previous_best_estimates
      - name: previous_closing
      - name: previous_rates
      - name: settings
      - name: study_days
      - name: treaties
      - name: treaty_plans
      - name: treaty_triangles
      - name: triangles
  - name: staging
    tables:
      - name: booking_terms
      - name: booking_values
      - name: completion_days
      - name: ibnr_risks
      - name: short_term_risks
      - name: unit_values
  - name: studies
    tables:
      - name: acquisition_costs
  - name: assumptions
    tables:
      - name: basis
  - name: reserves
    tables:
      - name: factors
      - name: funds
      - name: ibnr_totals
  - name: adequacy
    tables:
      - name: reserves
      - name: sufficiency_reserves
      - name: rates
