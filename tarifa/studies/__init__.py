"""Stage 3: the experience studies. dbt measures exposure, and these add the statistics."""
