sources:
  - name: raw
    tables:
      - name: claims
      - name: expense_rules
      - name: expenses
      - name: indices
      - name: investments
      - name: mortality_tables
      - name: movements
      - name: plans
      - name: policies
      - name: settings
  - name: reserves
    tables:
      - name: factors
      - name: funds
