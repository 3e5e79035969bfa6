"""Stage 4: from the studies to each plan's best-estimate and pricing bases."""
