"""From a plan's settings to its values and premiums. No SQL and no pandas, so quotes are quick."""
