sources:
  - name: raw
    tables:
      - name: captive_assets
      - name: claims
      - name: expense_rules
      - name: expenses
      - name: indices
      - name: investments
      - name: mortality_tables
      - name: movements
      - name: periods
      - name: plans
      - name: policies
      - name: settings
  - name: staging
    tables:
      - name: completion_days
  - name: reserves
    tables:
      - name: factors
      - name: funds
