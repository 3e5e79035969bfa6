unit_tests:
  - name: exposure_from_2020_to_2022
    description: The worked cases of the annual exposure method, in a window of three years.
    model: exposure
    given:
      - input: source('raw', 'periods')
        rows:
          - {first_day: 2020-01-01, last_day: 2022-12-31}
      - input: source('staging', 'completion_days')
        rows: []
      - input: source('raw', 'study_days')
        rows: []
      - input: ref('unpaid_lapses')
        rows: []
      - input: ref('ceded_shares')
        format: sql
        rows: select '' as policy_id, 0 as sequence, 0 as share_ceded
      - input: ref('lapse_delays')
        rows: []
      - input: ref('policy_history')
        format: csv
        rows: |
          policy_id,issue_date,valid_from,valid_to,ended_by,status
          leap_issue,2020-02-29,2020-02-29,,,active
          death,2021-05-10,2021-05-10,2022-06-10,death,active
          anniversary_lapse,2021-04-05,2021-04-05,2022-04-05,lapse,active
          straddling_death,2019-07-01,2019-07-01,2020-03-01,death,active
          anniversary_death,2020-02-29,2020-02-29,2021-02-28,death,active
          later_death,2022-01-01,2022-01-01,2023-03-01,death,active
          exit_at_issue,2021-01-01,2021-01-01,2021-01-01,lapse,active
          lapse_before_window,2019-01-01,2019-01-01,2020-01-01,lapse,active
    expect:
      format: csv
      rows: |
        policy_id,policy_year,year_days,mortality_days,deaths,lapse_days,lapses,complete_year
        leap_issue,1,365,365,0,365,0,true
        leap_issue,2,365,365,0,365,0,true
        leap_issue,3,365,307,0,307,0,false
        death,1,365,365,0,365,0,true
        death,2,365,365,1,31,0,false
        anniversary_lapse,1,365,365,0,365,1,true
        straddling_death,1,366,182,1,60,0,false
        anniversary_death,1,365,365,0,365,0,true
        anniversary_death,2,365,365,1,0,0,true
        later_death,1,365,365,0,365,0,false

  - name: exposure_of_a_leap_day_death
    description: A death on 29 February, the last day of its policy year, opens no second year.
    model: exposure
    given:
      - input: source('raw', 'periods')
        rows:
          - {first_day: 2019-01-01, last_day: 2022-12-31}
      - input: source('staging', 'completion_days')
        rows: []
      - input: source('raw', 'study_days')
        rows: []
      - input: ref('unpaid_lapses')
        rows: []
      - input: ref('ceded_shares')
        format: sql
        rows: select '' as policy_id, 0 as sequence, 0 as share_ceded
      - input: ref('lapse_delays')
        rows: []
      - input: ref('policy_history')
        format: csv
        rows: |
          policy_id,issue_date,valid_from,valid_to,ended_by,status
          leap_death,2019-03-01,2019-03-01,2020-02-29,death,active
    expect:
      rows:
        - {policy_year: 1, year_days: 366, mortality_days: 366, deaths: 1, lapse_days: 365}
