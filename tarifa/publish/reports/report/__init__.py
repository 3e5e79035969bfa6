"""report.html, a module for each group of sections."""
