models:
  - name: ceded_valuations
    description: What each treaty takes of each reinsured policy, wherever that is valued.
  - name: net_valuations
    description: Each valuation, with what its treaties take together.
  - name: claim_spans
    description: Each recent or unpaid claim, with its policy's span of history. Empty with no reinsurance.
  - name: ceded_claims
    description: What each treaty takes of each plan's recent claims, and of those payable.
  - name: triangle_shares
    description: The share of each triangle's IBNR that its treaties take together.
