"""The quality gates: a Great Expectations suite for each input table, run inside DuckDB."""
