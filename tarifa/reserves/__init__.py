"""Stage 6: reserve factors, funds and IBNR. dbt values the single policies."""
