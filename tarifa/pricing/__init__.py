"""Stage 5: the new tariff. `pricer` and `worksheet` need no pandas, so quotes are quick."""
