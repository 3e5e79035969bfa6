tarifa:
  target: duckdb
  outputs:
    duckdb:
      type: duckdb
      path: "{{ env_var('TARIFA_BUILD', 'build.duckdb') }}"
      threads: 1
      # dbt shares the database that the close has open, so this must match `connect`.
      config_options:
        autoinstall_known_extensions: false
    # The close starts the session itself, with the company's settings.
    spark:
      type: spark
      method: session
      host: unused
      schema: staging
      threads: 2
    lint:
      type: duckdb
      path: ":memory:"
