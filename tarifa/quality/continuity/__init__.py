"""The gate on continuity: each month's files, set against those of the month before.

Its SQL is not in dbt, since `tarifa check` runs it too.
"""
