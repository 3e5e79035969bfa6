"""Stage 2: the record of what the gates accepted. The gates themselves are in `expectations`."""
