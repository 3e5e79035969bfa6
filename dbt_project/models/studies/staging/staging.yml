models:
  - name: known_policies
    description: The policies issued by the valuation date, with their defaults filled in.
  - name: index_periods
    description: Each value of each series, with the days for which it is the latest.
  - name: exchange_rates
    description: The value of each currency or unit at the valuation date.
  - name: study_years
    description: The calendar years that end in the study window.
  - name: price_levels
    description: Each finished year's inflation, and the factor that restates its money.
