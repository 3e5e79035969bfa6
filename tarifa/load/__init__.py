"""Stage 1: the company's folder into the `raw` schema."""
