# The models take no variables: settings reach them through the table raw.settings. So users'
# text never enters SQL, and one cached parse serves every company.
name: tarifa
config-version: 2
profile: tarifa

flags:
  send_anonymous_usage_stats: false

models:
  tarifa:
    +materialized: ephemeral
    +schema: staging

data_tests:
  +store_failures: true
  +schema: failures
