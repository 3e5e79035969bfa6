"""The technical notes, a module for each group of sections."""
