"""What a dbt step needs around it: a Spark session, and a record of its results."""
