"""Each kind of input file, from its rows to its table."""
