models:
  - name: study_groups
    description: Each set of the values by which the studies tell policies apart, with a number.
  - name: study_windows
    description: The days that each period covers, for each date from which policies were observed.
  - name: issue_bands
    description: Each issue date, with the first date of its band. A band's policy years can be worked out together.
  - name: band_years
    description: The days exposed in each policy year by a policy of a band's first date that is in force throughout.
  - name: exposure_spans
    description: Each span of the policy history as each period knew it, if it is exposed in that period.
  - name: full_years
    description: The policy years in which spans neither begin nor end, added up by group and band.
  - name: part_years
    description: Days exposed and decrements, for each span in each of its other policy years.
