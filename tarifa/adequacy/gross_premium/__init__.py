"""The gross premium valuation: each policy's best estimate, and each plan's deficiency."""
