models:
  - name: ceded_shares
    description: The share of each reinsured span that its treaties take together.
