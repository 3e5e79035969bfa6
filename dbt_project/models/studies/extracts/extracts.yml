models:
  - name: extract_dates
    description: The days on which each series was extracted, numbered from 1.
  - name: extract_rows
    description: What each extract says of each cover.
  - name: extract_runs
    description: Each run of successive extracts in which a cover is the same.
  - name: extract_covers
    description: Each cover in the extracts, with the values that only its latest row gives.
  - name: endorsements
    description: The movements known by the valuation date that are not about the policies file.
  - name: cover_notices
    description: What the endorsements, claims and statuses say of each cover, and before which extract.
  - name: cover_steps
    description: Each extract at which a cover or its notices differ from the extract before.
  - name: cover_entries
    description: How and when each cover came under observation, and on what terms.
  - name: cover_events
    description: What happened to each cover after that.
  - name: unlisted_policies
    description: The policies that the endorsements name and no extract shows.
