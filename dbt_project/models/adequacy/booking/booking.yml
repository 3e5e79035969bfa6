models:
  - name: policy_risks
    description: Each policy's best estimate, deviation and duration, before any margin or floor.
  - name: risk_groups
    description: The best estimate, deviation and duration of each line, group and currency.
  - name: risk_margins
    description: Each group's share of the solvency capital, and its cost.
