models:
  - name: projection_points
    description: Each policy to project, placed within its month, now and at the previous close.
