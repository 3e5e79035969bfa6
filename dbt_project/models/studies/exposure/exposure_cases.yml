unit_tests:
  - name: bands_are_cut_where_policy_years_stop_being_alike
    description: At the new year, the leap day, the window's edges and the last day that completes a year.
    model: issue_bands
    given:
      - input: ref('study_windows')
        format: sql
        rows: |
          select 'study' as period, date '2020-07-01' as window_start, date '2022-07-01' as window_stop,
            date '2022-06-01' as complete_before, date '2021-06-01' as lately_from
      - input: source('raw', 'study_days')
        rows: []
      - input: ref('policy_history')
        format: csv
        rows: |
          issue_date
          2016-01-01
          2016-01-02
          2016-02-28
          2016-02-29
          2016-03-05
          2016-05-31
          2016-06-01
          2016-06-30
          2016-07-01
          2016-07-02
          2016-12-31
          2017-12-31
    expect:
      format: csv
      rows: |
        issue_date,band
        2016-01-01,2016-01-01
        2016-01-02,2016-01-02
        2016-02-28,2016-01-02
        2016-02-29,2016-02-29
        2016-03-05,2016-03-05
        2016-05-31,2016-03-05
        2016-06-01,2016-06-01
        2016-06-30,2016-06-01
        2016-07-01,2016-07-01
        2016-07-02,2016-07-02
        2016-12-31,2016-07-02
        2017-12-31,2017-12-31

  - name: a_bands_years_are_cut_by_the_window
    description: A later issue date moves only those ends of a policy year that are in the window.
    model: band_years
    given:
      - input: ref('study_windows')
        format: sql
        rows: |
          select 'study' as period, date '2020-07-01' as window_start, date '2022-07-01' as window_stop,
            date '2022-06-01' as complete_before, date '2021-06-01' as lately_from
      - input: source('raw', 'study_days')
        rows: []
      - input: ref('issue_bands')
        format: sql
        rows: select date '2019-03-01' as issue_date, date '2019-03-01' as band
    expect:
      format: csv
      rows: |
        policy_year,early_days,early_step,late_days,late_step,complete_year
        2,184,0,59,1,false
        3,306,-1,59,1,true
        4,122,-1,0,0,false
