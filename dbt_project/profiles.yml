tarifa:
  target: build
  outputs:
    # A run copies the project to a folder beside its build file. The path is relative because
    # dbt parses the project afresh whenever the profile changes.
    build:
      type: duckdb
      path: ../build.duckdb
      threads: 1
      config_options:
        autoinstall_known_extensions: false
    lint:
      type: duckdb
      path: ":memory:"
