"""The documents of a close. Each is written from its published warehouse, and nothing else."""
