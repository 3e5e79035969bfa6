models:
  - name: projection_pieces
    description: Each valued policy, as weights on the anniversaries either side of the valuation date.
