"""The output folder: the private build file, and the warehouses published from it."""
