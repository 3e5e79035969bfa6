"""The work of each stage: read the build, call the mathematics, write the build."""
