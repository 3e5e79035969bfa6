models:
  - name: issued_policies
    description: Each policy that was taken, with its values at issue in the reporting currency.
  - name: issues
    description: New business by plan and year, which gives the average sum.
  - name: expense_drivers
    description: The volumes that divide each function's costs, by calendar year.
  - name: mortality
    data_tests:
      - grain:
          name: mortality_grain
          arguments: {columns: [plan, sex, smoker, issue_age, policy_year]}
  - name: lapse
    data_tests:
      - grain:
          name: lapse_grain
          arguments: {columns: [plan, policy_year, complete_year]}
  - name: unit_costs
    data_tests:
      - grain:
          name: unit_costs_grain
          arguments: {columns: [year, function, driver]}
  - name: investment_yield
    data_tests:
      - grain:
          name: investment_yield_grain
          arguments: {columns: [year, asset_class]}
