"""From a plan's settings to its contract, reserves and basis. No SQL here."""
