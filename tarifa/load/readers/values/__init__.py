"""From the text of headers and cells to names, dates, numbers and codes."""
